#pragma once

#include <functional>

#include "codegen/node_values.h"

namespace nwp::codegen {

// Evaluates guards on one node. Each atom is tested once, whichever machines ask, and one that does not read the
// return is tested at the call. A copy serves for code inside a branch, whose results the code after it cannot use.
class NodeTests {
 public:
  NodeTests(ModuleParts& module, FunctionText& function, NodeValues::Sources sources)
      : values(module, function, std::move(sources)), module_(module), sets_(module.sets), function_(function) {}

  // Writes `work` twice: for what every run needs, and then in a branch for what only a run that names offenders does.
  void in_both_modes(const std::function<void(NodeTests&)>& work);

  // An i64: results[i] where the node satisfies cases[i]. The cases are a partition.
  Operand choose(const std::vector<ir::Guard>& cases, const ir::Words& results);

  Operand atom(ir::AtomId id);
  // An i64: which of its set's constants the slot equals.
  Operand constant_number(ir::Slot slot);

  NodeValues values;
  Operand observed;  // if it is set, no field is tested: the answers are in the words at this address

 private:
  using Case = std::pair<uint32_t, std::string>;  // the number of a constant, and a label

  bool is_saved(const std::vector<ir::Slot>& slots) const;
  Operand answer(const Observations::Question& question);
  Operand test(const ir::Atom& atom);

  bool is_leaf(ir::Guard diagram) const;
  ir::Guard simplified(ir::Guard diagram);
  ir::Guard if_zero(ir::Guard diagram, ir::Slot slot);
  std::vector<ir::Guard> parts_of(ir::Guard diagram);
  Operand by_selects(ir::Guard diagram);
  void write_switch(ir::Slot slot, std::vector<Case> cases, const std::string& otherwise);
  Operand by_branches(const std::vector<ir::Guard>& parts);

  ModuleParts& module_;
  const ConstantSets& sets_;
  FunctionText& function_;
  std::map<ir::AtomId, Operand> atoms_;
  std::map<ir::Slot, Operand> constant_numbers_;
  std::map<ir::Guard, Operand> chosen_;
};

}  // namespace nwp::codegen
