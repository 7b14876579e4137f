#pragma once

#include <algorithm>

#include "ir/guards/algebra.h"
#include "ir/state_id.h"

namespace nwp::ir {

enum class Move : uint8_t {
  Event,
  Call,
  Return,
  ReturnOnEmpty,
  // These three exist only between the passes `extend` and `retract`.
  StrayEvent,  // a return on the empty stack, read as a plain event
  End,         // an event that is added after the trace
  Unwind,      // a return that is added after that, to close a pending call
};

// The guard of an event or a call reads the event's own fields. That of a return also reads those of its call, and
// none asks for the node's kind.
struct Transition {
  Move move = Move::Event;
  StateId from = 0;
  StateId to = 0;
  StackSymbolId symbol = 0;  // pushed or popped
  Guard guard = kAlways;
  uint32_t weight = 0;  // names an element of a monoid of the caller's; 0 is the identity

  bool is_plain() const { return move == Move::Event || move == Move::StrayEvent || move == Move::End; }
  bool pops() const { return move == Move::Return || move == Move::Unwind; }
  friend auto operator<=>(const Transition&, const Transition&) = default;
};

// A symbolic visibly pushdown automaton (D'Antoni and Alur). It accepts when some run ends in a final state, whatever
// is on the stack.
struct NestedAutomaton {
  uint32_t symbols = 0;
  Words initial;
  std::vector<bool> final;
  std::vector<Transition> transitions;

  uint32_t states() const { return final.size(); }
  StateId add_state(bool is_final) {
    final.push_back(is_final);
    return states() - 1;
  }
  // Leaves out a transition whose guard is kNever.
  void add(const Transition& transition, Budget& budget);
};

// An automaton's transitions, by the state that they leave.
class Outgoing {
 public:
  using Transitions = std::span<const Transition>;

  explicit Outgoing(const NestedAutomaton& automaton);

  Transitions all() const { return transitions_; }
  Transitions from(StateId state) const { return all().subspan(starts_[state], starts_[state + 1] - starts_[state]); }
  Transitions from(StateId state, Move move) const {
    return std::ranges::equal_range(from(state), move, {}, &Transition::move);
  }
  Transitions popping(StateId state, StackSymbolId symbol, Move move = Move::Return) const {
    return std::ranges::equal_range(from(state, move), symbol, std::less<uint32_t>(), &Transition::symbol);
  }

 private:
  std::vector<Transition> transitions_;
  Words starts_;
};

}  // namespace nwp::ir
