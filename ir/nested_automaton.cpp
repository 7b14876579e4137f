#include "ir/nested_automaton.h"

#include <numeric>

namespace nwp::ir {

uint32_t NestedAutomaton::add_state(bool is_final) {
  final.push_back(is_final);
  return states() - 1;
}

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

Outgoing::Transitions Outgoing::from(uint32_t state) const {
  return all().subspan(starts_[state], starts_[state + 1] - starts_[state]);
}

Outgoing::Transitions Outgoing::from(uint32_t state, Move move) const {
  return std::ranges::equal_range(from(state), move, {}, &Transition::move);
}

Outgoing::Transitions Outgoing::popping(uint32_t state, uint32_t symbol, Move move) const {
  return std::ranges::equal_range(from(state, move), symbol, {}, &Transition::symbol);
}

}  // namespace nwp::ir
