#pragma once

#include <functional>

#include "ir/formula.h"
#include "ir/guards/algebra.h"
#include "ir/hedge_automaton.h"
#include "ir/word_automaton.h"

namespace nwp::passes {

// What a count, an `every` or a `match` asks of the nodes on its axis, with guards in the place of its subformulas.
struct Selection {
  ir::Axis axis = ir::Axis::Node;
  ir::Guard filter;
  ir::WordNfa pattern;
  std::vector<ir::Guard> tests;  // of the pattern's edges
};

// The axes that look back, or are cheapest to follow from their far end, read their nodes in reverse.
bool reads_in_reverse(ir::Axis axis);

Selection selection_of(const ir::Formulas& formulas, const ir::Formula& formula,
                       const std::function<ir::Guard(ir::FormulaId)>& guard, ir::BooleanAlgebra& algebra);

// A selection's pattern over all nodes of the axis: those that the filter leaves out change nothing.
struct Reader {
  std::vector<ir::Guard> letters;
  ir::WordAutomaton automaton;
};
Reader reader_of(const Selection& selection, ir::BooleanAlgebra& algebra);

// The functions on an automaton's states that words induce. Element 0 is the identity.
class TransitionMonoid {
 public:
  TransitionMonoid(const ir::WordAutomaton& automaton, ir::Budget& budget);

  uint32_t of(uint32_t letter) const { return generators_[letter]; }
  uint32_t then(uint32_t first, uint32_t second) const { return products_[size_t{second} * functions_.size() + first]; }
  uint32_t apply(uint32_t element, uint32_t state) const { return functions_[element][state]; }

 private:
  ir::Interner functions_;
  ir::Words generators_;
  ir::Words products_;
};

// Holds where the reader accepts a forest's top-level nodes or, if `deep`, all its nodes in the order of their starts.
ir::HedgeAutomaton forest_reader(const Reader& reader, bool deep, ir::BooleanAlgebra& algebra);

// Holds where none of those nodes satisfies the guard.
ir::HedgeAutomaton forest_without(ir::Guard node, bool deep, ir::BooleanAlgebra& algebra);

}  // namespace nwp::passes
