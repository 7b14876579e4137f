#pragma once

#include <unordered_map>

#include "codegen/frame.h"
#include "codegen/observations.h"

namespace nwp::codegen {

// What the functions of one module share.
struct ModuleParts {
  ir::Guards& guards;
  const ir::Plan& plan;  // its fields are in the order of a step's values
  const std::vector<MachineLayout>& layouts;
  const ConstantSets& sets;
  Globals& globals;
  Frame& frame;
  Observations* observations;  // null if steps are not remembered
  bool standalone;             // an executable, and not a library

  size_t position(ir::FieldId field) const { return std::ranges::find(plan.fields, field) - plan.fields.begin(); }
  std::unordered_map<ir::Guard, ir::Guard> simplified;  // by NodeTests, for all functions
};

// A field in registers. An absent one is zero or empty, so that all tests of it see one real value.
struct FieldOperands {
  Operand present = "false";
  Operand word = "0";  // or the first half of a string's head
  Operand high = "0";
  Operand size = "0";
  Operand text = "@nwp.zeros";
};

// Loads the fields that a node's guards read, each once, and keeps fields in frames.
class NodeValues {
 public:
  struct Sources {
    ir::NodeKind kind;
    Operand values;  // of the event being read; empty for a call that is closed at the end of the trace
    Operand level;   // the frame of the node's parent
    Operand call;    // the node's own frame, if its call was read earlier
  };

  NodeValues(ModuleParts& module, FunctionText& function, Sources sources)
      : module_(module), function_(function), sources_(std::move(sources)) {}

  ModuleParts& module() const { return module_; }
  FunctionText& function() const { return function_; }
  const Sources& sources() const { return sources_; }
  const FieldOperands& operator[](ir::Slot slot);
  // For a return that is the same event as the node of `starting`, whose code comes first.
  void share_event(NodeValues& starting) { starting_ = &starting; }

  // These copy fields into a frame. If memory runs out, that is noted in the i64 at `%alert`.
  // A call's own, for its frame, which has no previous node yet. Where the mask `if_call` is 0, that frame is scrap.
  void keep_call(const Operand& inner, const Operand& if_call = "-1");
  // A complete node's, for its next sibling.
  void keep_as_previous();

  bool always = true;  // false in code that only a run that explains reaches

 private:
  void keep(ir::Slot from, const Frame::KeptSlot& place, const Operand& frame, const Operand& if_needed);
  FieldOperands load(ir::Slot slot);
  FieldOperands from_event(ir::FieldId field);
  FieldOperands from_frame(ir::Slot slot, const Operand& frame);

  ModuleParts& module_;
  FunctionText& function_;
  Sources sources_;
  NodeValues* starting_ = nullptr;
  std::map<ir::Slot, FieldOperands> loaded_;
};

}  // namespace nwp::codegen
