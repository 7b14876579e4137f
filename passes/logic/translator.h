#pragma once

#include <map>
#include <set>

#include "ir/guards/projection.h"
#include "ir/machine.h"
#include "ir/nested_automaton.h"
#include "ir/specification.h"
#include "passes/logic/selection.h"

namespace nwp::passes {

// Turns the formulas of one specification into automata, and remembers them.
//
// A selection first becomes a track: a free bit on every node, which guards can ask about. An automaton over tracks is
// then rid of them from the outermost selection inward, and minimized after each, so that a subformula only ever costs
// what the formula around it needs of it. Each function throws ir::TooLarge with the place of the subformula.
class Translator {
 public:
  // `always_gate` is for tests: small formulas do not need it.
  Translator(const ir::Specification& specification, ir::Budget& budget, bool always_gate = false);

  // A formula about a node.
  ir::Guard guard(ir::FormulaId formula);
  Selection selection(ir::FormulaId formula);

  // The nodes that a selection on the node or root axis selects.
  ir::Guard selected(ir::FormulaId selection);

  // The nodes that offend one of the `clauses_of` a formula, and the automaton of the traces that have none.
  ir::Guard offending(ir::FormulaId formula, ir::FormulaId clause);
  ir::HedgeAutomaton without_offence(ir::FormulaId formula, ir::FormulaId clause);

  // A formula about the whole trace. The outcomes are kHolds and kFails.
  const ir::HedgeAutomaton& closed(ir::FormulaId formula);
  // The conjunction of such formulas, whose outcome blames the first that fails if `blame` is set.
  ir::HedgeAutomaton conjunction(const std::vector<ir::FormulaId>& formulas, bool blame);
  // A machine, still without contexts, that gives each node the bit of the first of `cases` that it satisfies.
  ir::Machine query(const std::vector<ir::Guard>& cases);

  // The automaton on plain forests. Tracks from `spare_track` are left as they are. The first may resort to gating (see
  // gating.h), and so give no outcome to labels that no trace has; the second does as it is told.
  ir::HedgeAutomaton without_tracks(const ir::HedgeAutomaton& automaton);
  ir::HedgeAutomaton without_tracks(ir::HedgeAutomaton automaton, bool gated);
  ir::Guard spare_track();
  // The tracks of selections and automata that a guard asks about.
  ir::Words tracks_in(ir::Guard guard) const;

  // An `automaton` item, as written, and without the parts that no accepting run uses.
  ir::NestedAutomaton as_written(uint32_t index);
  const ir::NestedAutomaton& trimmed(uint32_t index);

  const ir::Specification& specification() const { return specification_; }
  ir::Guards& guards() { return guards_; }
  ir::Projection& projection() { return projection_; }
  ir::Budget& budget() { return guards_.budget(); }

 private:
  ir::Guard lower(ir::FormulaId id);
  ir::Guard track_of(ir::FormulaId id);
  ir::HedgeAutomaton translate(ir::FormulaId id);
  ir::Words tracks_read(const ir::HedgeAutomaton& automaton) const;
  bool is_global(uint32_t track) const;
  std::vector<ir::Words> elimination_order(const ir::Words& tracks);
  ir::HedgeAutomaton eliminate(const ir::HedgeAutomaton& automaton, const ir::Words& tracks, bool gated);

  const ir::Specification& specification_;
  ir::Formulas formulas_;  // the specification's, and `no parent`
  ir::FormulaId is_root_;
  ir::Guards guards_;
  ir::Projection projection_;
  std::map<ir::FormulaId, ir::Guard> lowered_;
  std::map<ir::Formula, ir::Guard> tracks_;  // a track's number is that of a formula
  std::map<ir::FormulaId, ir::HedgeAutomaton> closed_;
  std::map<uint32_t, ir::NestedAutomaton> trimmed_;
  std::set<uint32_t> beyond_determinization_;
  uint32_t spare_tracks_ = 0;
  bool always_gate_;
};

}  // namespace nwp::passes
