#include "passes/nested/reach.h"

namespace nwp::passes {

using namespace ir;

Reach::Reach(const Outgoing& outgoing, const NestedAutomaton& automaton, BooleanAlgebra& algebra)
    : outgoing_(outgoing),
      algebra_(algebra),
      states_(automaton.states()),
      visits_(algebra.budget()),
      matches_(states_),
      entries_by_caller_(states_),
      leavers_by_entry_(states_),
      calls_by_entry_(states_) {
  for (const StateId state : automaton.initial) visits_.intern({states_ + state, state});
  for (uint32_t next = 0; next < visits_.size(); ++next) step(visit(next));
}

void Reach::step(Visit at) {
  const bool at_top = at.entry >= states_;
  bool can_call = false;
  bool can_leave = false;
  for (const Transition& move : outgoing_.from(at.state)) {
    algebra_.budget().spend(2);
    can_call = can_call || move.move == Move::Call;
    can_leave = can_leave || move.pops();
    if (move.pops() || move.move == Move::Call || (move.move == Move::ReturnOnEmpty && !at_top)) continue;
    if (algebra_.satisfiable(move.guard)) visits_.intern({at.entry, move.to});
  }
  if (can_call) {
    for (const Match& match : matches_[at.state]) visits_.intern({at.entry, match.exit->to});
    entries_by_caller_[at.state].push_back(at.entry);
  }
  if (can_call && entries_by_caller_[at.state].size() == 1) {
    for (const Transition& call : outgoing_.from(at.state, Move::Call)) {
      if (!algebra_.satisfiable(call.guard)) continue;
      visits_.intern({call.to, call.to});
      calls_by_entry_[call.to].push_back(&call);
      for (const StateId state : leavers_by_entry_[call.to]) try_exits(call, state);
    }
  }
  if (can_leave && !at_top) {
    leavers_by_entry_[at.entry].push_back(at.state);
    for (const Transition* call : calls_by_entry_[at.entry]) try_exits(*call, at.state);
  }
}

void Reach::try_exits(const Transition& call, StateId state) {
  algebra_.budget().spend(15);
  for (const Move move : {Move::Return, Move::Unwind}) {
    for (const Transition& exit : outgoing_.popping(state, call.symbol, move)) {
      if (!algebra_.overlap(call.guard, exit.guard)) continue;
      algebra_.budget().hold(++match_count_ * sizeof(Match));
      matches_[call.from].push_back({&call, &exit});
      for (const uint32_t entry : entries_by_caller_[call.from]) visits_.intern({entry, exit.to});
    }
  }
}

}  // namespace nwp::passes
