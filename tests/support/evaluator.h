#pragma once

#include <map>
#include <optional>
#include <vector>

#include "ir/specification.h"
#include "ir/trace.h"
#include "tests/support/forest.h"

namespace nwp::testing {

// The language's definitions, applied directly to one whole trace. It builds no automaton and shares no code with the
// passes, so that they can be compared with it. It is slow, and meant for traces of tens of events.
//
// A node is named by the number of its first event, from 1. The specification must outlive the evaluator.
class Evaluator {
 public:
  Evaluator(const ir::Specification& specification, const ir::Trace& trace);

  // `formula` needs no current node.
  bool holds(ir::FormulaId formula);
  bool assumptions_hold();

  std::map<uint64_t, bool> truth_at_nodes(ir::FormulaId formula);

  // In ascending order. Nothing unless `property` is `every node[..] {..}` or `no node[..]`.
  std::optional<std::vector<uint64_t>> offenders(ir::FormulaId property);

 private:
  using Place = std::optional<size_t>;  // the current node, if there is one

  bool holds(ir::FormulaId formula, Place place);
  bool evaluate(const ir::Formula& formula, Place place);
  std::vector<size_t> selected(const ir::Formula& selection, Place place);
  std::vector<bool> advance(ir::PatternId pattern, const std::vector<size_t>& nodes, std::vector<bool> positions);
  bool accepts(const ir::WrittenAutomaton& automaton);

  const ir::Specification& specification_;
  Forest forest_;
  std::map<std::pair<ir::FormulaId, Place>, bool> known_;
};

}  // namespace nwp::testing
