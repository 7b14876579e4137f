#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "ir/specification.h"
#include "ir/trace.h"
#include "tests/support/forest.h"
#include "tests/support/values.h"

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

  // The same for `every value` and `no value`.
  std::optional<std::set<ir::Value>> offending_values(ir::FormulaId property);

  // What the events settle if more may follow, by the three-valued reading of docs/language.md. Not after `holds`.
  std::optional<bool> settled(ir::FormulaId formula);

 private:
  using Place = std::optional<size_t>;  // the current node, if there is one
  using Truth = std::optional<bool>;    // nothing while it is unknown

  // A value that no event has had so far.
  struct Unseen {
    ir::FieldId field;
  };
  struct Unknown {};
  struct Absent {};
  using Reading = std::variant<Absent, Exact, Unknown, Unseen>;
  struct Member {
    size_t node;
    bool is_certain;
  };

  Truth truth(ir::FormulaId formula, Place place);
  Truth evaluate(const ir::Formula& formula, Place place);
  Truth compare(const ir::Formula& formula, Place place);
  Truth count_nodes(const ir::Formula& formula, Place place);
  Truth count_values(const ir::Formula& formula, Place place);
  Truth match(const ir::Formula& formula, Place place);
  std::vector<bool> advance(ir::PatternId pattern, const std::vector<size_t>& nodes, std::vector<bool> positions,
                            bool if_unknown, bool may_go_on);
  bool accepts(const ir::WrittenAutomaton& automaton);
  Truth is_time_ordered(ir::FieldId time) const;

  Reading value(ir::TermId term, Place place);
  Reading read(ir::Slot slot, size_t node) const;
  Reading total(const ir::Term& term, Place place);

  std::vector<Member> selected(const ir::Formula& selection, Place place);
  bool may_grow(const ir::Formula& selection, Place place);
  bool has_missed_deadline(ir::FormulaId filter);
  bool is_open(size_t node) const { return is_prefix_ && !forest_[node].end; }
  std::set<ir::Value> values_of(ir::FieldId field) const;

  const ir::Specification& specification_;
  Forest forest_;
  bool is_prefix_ = false;
  std::map<uint32_t, size_t> named_nodes_;  // these two are by variable
  std::map<uint32_t, Reading> named_values_;
  std::map<std::pair<ir::FormulaId, Place>, Truth> known_;  // where no variable is in force
};

}  // namespace nwp::testing
