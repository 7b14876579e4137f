#include "ir/nested_automaton.h"

#include <numeric>

namespace nwp::ir {

void NestedAutomaton::add(const Transition& transition, Budget& budget) {
  if (transition.guard == kNever) return;
  budget.spend(20);
  budget.hold(transitions.size() * sizeof(Transition));
  transitions.push_back(transition);
}

Outgoing::Outgoing(const NestedAutomaton& automaton)
    : transitions_(automaton.transitions.size()), starts_(automaton.states() + 2) {
  for (const Transition& transition : automaton.transitions) ++starts_[transition.from + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const Transition& transition : automaton.transitions) transitions_[starts_[transition.from + 1]++] = transition;
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    std::sort(transitions_.begin() + starts_[state], transitions_.begin() + starts_[state + 1],
              [](const Transition& left, const Transition& right) {
                return std::tie(left.move, left.symbol, left) < std::tie(right.move, right.symbol, right);
              });
  }
}

}  // namespace nwp::ir
