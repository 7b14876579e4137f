#pragma once

#include "codegen/module_text.h"
#include "ir/guards/guards.h"
#include "ir/plan.h"
#include "runtime/engine/code.h"

namespace nwp::codegen {

// Numbers that code can look up, which become constant data only if some code does.
class NumberTable {
 public:
  NumberTable() = default;
  explicit NumberTable(ir::Words values);

  uint32_t operator[](size_t index) const { return values_[index]; }
  bool is_uniform() const { return uniform_; }
  uint32_t width() const { return width_; }
  const Operand& global(Globals& globals) const;

 private:
  ir::Words values_;
  uint32_t width_ = 0;
  bool uniform_ = true;
  mutable Operand global_;
};

// A machine of the plan, with the tables that its steps use. Of the four kinds of machine, one is set.
struct MachineLayout {
  using Role = runtime::MachineCode::Role;
  Role role = Role::Property;
  uint64_t property = 0;
  uint64_t number = 0;
  const ir::Machine* machine = nullptr;
  const ir::LazyMachine* lazy = nullptr;
  const ir::ValueMachine* values = nullptr;
  const ir::Combination* combination = nullptr;
  uint64_t first_operand = 0;

  NumberTable closed;
  NumberTable closed_if_asked;
  NumberTable appended;
  NumberTable entered;
  // These two have an entry for each context and hedge state.
  NumberTable alerts;      // the engine must look
  NumberTable counted;     // a tally's node is certain to count
  bool stateless = false;  // no step that matters starts from a hedge state other than 0
  bool can_wait = false;   // a query can leave a node undecided

  // If a call alone settles its letter, the frame keeps that letter, and `entered` has a column for each letter.
  bool call_settles_letter = false;

  bool is_query() const { return role >= Role::Offenders; }
};

// In the order of runtime::Code::machines.
std::vector<MachineLayout> layouts_of(const ir::Plan& plan, ir::Guards& guards);

}  // namespace nwp::codegen
