#pragma once

#include <functional>

#include "ir/hedge_automaton.h"

namespace nwp::passes {

// A hedge automaton whose states are sequences of words. The last argument of each rule starts empty.
struct HedgeRules {
  std::vector<ir::Guard> letters;
  ir::Words empty;
  std::function<void(ir::WordSpan children, uint32_t letter, ir::Words& tree)> close;
  std::function<void(ir::WordSpan left, ir::WordSpan tree, ir::Words& hedge)> append;
  std::function<ir::Outcome(ir::WordSpan hedge)> outcome;
};

// The minimal automaton of the states that the rules reach. Costs hedges * (letters + trees) uses of the rules.
ir::HedgeAutomaton explore(const HedgeRules& rules, ir::BooleanAlgebra& algebra);

// Merges the states, and then the letters, that no forest tells apart. Requires that every state is reachable.
ir::HedgeAutomaton minimize(const ir::HedgeAutomaton& automaton, ir::BooleanAlgebra& algebra);

// Runs automata side by side. Letters of theirs that no label satisfies are allowed. Where one has no outcome, nor
// has the product.
ir::HedgeAutomaton product(const std::vector<const ir::HedgeAutomaton*>& automata,
                           const std::function<ir::Outcome(std::span<const ir::Outcome>)>& combine,
                           ir::BooleanAlgebra& algebra);

ir::HedgeAutomaton constant(ir::Outcome outcome);
// Swaps kHolds and kFails.
ir::HedgeAutomaton negated(ir::HedgeAutomaton automaton);

}  // namespace nwp::passes
