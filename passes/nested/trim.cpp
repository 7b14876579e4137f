#include "passes/nested/trim.h"

#include <map>
#include <utility>

#include "passes/nested/reach.h"

namespace nwp::passes {

using namespace ir;

namespace {

// Whether a well-nested word leads from one state to another.
class WellNested {
 public:
  WellNested(const Outgoing& outgoing, const Reach& reach, uint32_t states, BooleanAlgebra& algebra)
      : budget_(algebra.budget()), sources_(states), leading_to_(states), seen_(states, kNone) {
    for (const Transition& move : outgoing.all()) {
      if (move.is_plain() && algebra.satisfiable(move.guard)) sources_[move.to].push_back(move.from);
    }
    for (StateId state = 0; state < states; ++state) {
      for (const Reach::Match& match : reach.matches(state)) sources_[match.exit->to].push_back(state);
    }
    for (Words& sources : sources_) sort_unique(sources);
  }

  bool leads(StateId from, StateId to) {
    budget_.spend(10);
    Words& found = leading_to_[to];
    if (found.empty()) {
      found = {to};
      seen_[to] = to;
      for (size_t at = 0; at < found.size(); ++at) {
        budget_.spend(10 + sources_[found[at]].size());
        for (const uint32_t source : sources_[found[at]]) {
          if (std::exchange(seen_[source], to) != to) found.push_back(source);
        }
      }
      std::ranges::sort(found);
      budget_.hold(4 * (stored_ += found.size()));
    }
    return std::ranges::binary_search(found, from.index);
  }

 private:
  Budget& budget_;
  std::vector<Words> sources_;
  std::vector<Words> leading_to_;
  Words seen_;
  uint64_t stored_ = 0;
};

// The part of an automaton with the kept transitions, and with only the states and symbols that matter to those.
NestedAutomaton restricted(const NestedAutomaton& automaton, const std::vector<bool>& kept,
                           const std::function<bool(uint32_t)>& is_final, Budget& budget) {
  NestedAutomaton result;
  Words states(automaton.states(), kNone);
  Words symbols(automaton.symbols, kNone);
  const auto state = [&](uint32_t old) {
    return states[old] != kNone ? states[old] : states[old] = result.add_state(is_final(old));
  };
  std::vector<bool> left(automaton.states());
  for (size_t at = 0; at < kept.size(); ++at) {
    if (kept[at]) left[automaton.transitions[at].from] = true;
  }
  for (const uint32_t old : automaton.initial) {
    if (left[old] || is_final(old)) result.initial.push_back(state(old));
  }
  for (size_t at = 0; at < kept.size(); ++at) {
    if (!kept[at]) continue;
    Transition move = automaton.transitions[at];
    move.from = state(move.from);
    move.to = state(move.to);
    if (move.pops() || move.move == Move::Call) {
      if (symbols[move.symbol] == kNone) symbols[move.symbol] = result.symbols++;
      move.symbol = symbols[move.symbol];
    }
    result.add(move, budget);
  }
  return result;
}

// Weights carry each transition's number through `narrow`, whose result has only useful transitions.
NestedAutomaton surviving(const NestedAutomaton& automaton,
                          const std::function<NestedAutomaton(const NestedAutomaton&)>& narrow, Budget& budget) {
  NestedAutomaton numbered = automaton;
  for (size_t at = 0; at < numbered.transitions.size(); ++at) numbered.transitions[at].weight = at + 1;
  std::vector<bool> kept(automaton.transitions.size());
  for (const Transition& move : narrow(numbered).transitions) {
    if (move.weight != 0) kept[move.weight - 1] = true;
  }
  return restricted(automaton, kept, [&](StateId state) { return automaton.final[state]; }, budget);
}

// A state of the result is a state with the one that its level was entered in: a visit.
NestedAutomaton weakly_coreduce(const NestedAutomaton& automaton, Guards& guards) {
  Budget& budget = guards.budget();
  const Outgoing outgoing(automaton);
  const Reach reach(outgoing, automaton, guards);
  NestedAutomaton result;
  for (uint32_t index = 0; index < reach.visits(); ++index) {
    const Reach::Visit visit = reach.visit(index);
    result.add_state(visit.entry >= automaton.states() && automaton.final[visit.state]);
  }
  for (const StateId state : automaton.initial)
    result.initial.push_back(reach.find({automaton.states() + state, state}));

  Interner symbols(budget);
  // By the return, the entry that it leaves, and the entry that it goes back to: the calls that it can match.
  std::map<std::tuple<const Transition*, uint32_t, uint32_t>, Guard> returns;
  for (uint32_t index = 0; index < reach.visits(); ++index) {
    const auto [entry, state] = reach.visit(index);
    for (Transition move : outgoing.from(state)) {
      if (move.pops() || move.move == Move::ReturnOnEmpty || !guards.satisfiable(move.guard)) continue;
      move.from = index;
      move.to = reach.find({move.move == Move::Call ? move.to : entry, move.to});
      if (move.move == Move::Call) move.symbol = symbols.intern({move.symbol, entry});
      result.add(move, budget);
    }
    for (const Reach::Match& match : reach.matches(state)) {
      budget.spend(100);
      budget.hold(returns.size() * 64);
      Guard& calls = returns[{match.exit, match.call->to, entry}];
      calls = guards.either(calls, match.call->guard);
    }
  }
  for (const auto& [key, calls] : returns) {
    const auto [exit, inner, outer] = key;
    result.add({exit->move, reach.find({inner, exit->from}), reach.find({outer, exit->to}),
                symbols.find({exit->symbol, outer}), guards.both(exit->guard, calls), exit->weight},
               budget);
  }
  result.symbols = symbols.size();
  return result;
}

}  // namespace

StackCompliant scompliant(const NestedAutomaton& automaton, Budget& budget) {
  enum Stack : uint32_t { Empty, WillPop, WillStay };
  const Outgoing outgoing(automaton);
  StackCompliant compliant;
  NestedAutomaton& result = compliant.automaton;
  Interner states(budget);
  for (const StateId state : automaton.initial) result.initial.push_back(states.intern({state, Empty}));
  for (uint32_t index = 0; index < states.size(); ++index) {
    const StateId state = states[index][0];
    const uint32_t stack = states[index][1];
    result.add_state(automaton.final[state] && stack != WillPop);
    compliant.stack_is_empty.push_back(stack == Empty);
    for (const Transition& move : outgoing.from(state)) {
      const auto add = [&](uint32_t next_stack, StackSymbolId symbol) {
        result.add({move.move, index, states.intern({move.to, next_stack}), symbol, move.guard, move.weight}, budget);
      };
      if (move.move == Move::Call) {
        add(WillPop, 3 * move.symbol + stack);
        if (stack != WillPop) add(WillStay, 3 * move.symbol + stack);
      } else if (move.move == Move::Return) {
        for (uint32_t below = Empty; stack == WillPop && below <= WillStay; ++below)
          add(below, 3 * move.symbol + below);
      } else if (move.move == Move::Event || stack == Empty) {
        add(stack, 0);
      }
    }
  }
  result.symbols = 3 * automaton.symbols;
  for (StackSymbolId symbol = 0; symbol < result.symbols; ++symbol) compliant.is_bottom.push_back(symbol % 3 == Empty);
  return compliant;
}

NestedAutomaton extend(const StackCompliant& compliant, Budget& budget) {
  NestedAutomaton result = compliant.automaton;
  for (Transition& move : result.transitions) {
    if (move.move == Move::ReturnOnEmpty) move.move = Move::StrayEvent;
  }
  const StateId unwinding = result.add_state(false);
  const StateId unwound = result.add_state(true);
  for (StateId state = 0; state < unwinding; ++state) {
    if (result.final[state])
      result.add({Move::End, state, compliant.stack_is_empty[state] ? unwound : unwinding}, budget);
    result.final[state] = false;
  }
  for (StackSymbolId symbol = 0; symbol < result.symbols; ++symbol) {
    result.add({Move::Unwind, unwinding, compliant.is_bottom[symbol] ? unwound : unwinding, symbol}, budget);
  }
  return result;
}

NestedAutomaton retract(const NestedAutomaton& extended, Budget& budget) {
  NestedAutomaton result = extended;
  result.final.assign(result.states(), false);
  std::vector<bool> kept;
  for (Transition& move : result.transitions) {
    if (move.move == Move::StrayEvent) move.move = Move::ReturnOnEmpty;
    if (move.move == Move::End) result.final[move.from] = true;
    kept.push_back(move.move != Move::End && move.move != Move::Unwind);
  }
  // The states of the trap go with the transitions that enter them.
  return restricted(result, kept, [&](StateId state) { return result.final[state]; }, budget);
}

NestedAutomaton reduce(const NestedAutomaton& automaton, Projection& projection, Guards& guards) {
  Budget& budget = guards.budget();
  const Outgoing outgoing(automaton);
  const Reach reach(outgoing, automaton, guards);
  WellNested well_nested(outgoing, reach, automaton.states(), guards);

  // A state of the result is a state with the one in which its level must end.
  NestedAutomaton result;
  Interner states(budget);
  Interner symbols(budget);
  Interner returns(budget);
  for (uint32_t index = 0; index < reach.visits(); ++index) {
    const auto [entry, state] = reach.visit(index);
    if (entry >= automaton.states() && automaton.final[state]) {
      result.initial.push_back(states.intern({entry - automaton.states(), state}));
    }
  }
  for (uint32_t index = 0; index < states.size(); ++index) {
    const StateId state = states[index][0];
    const StateId goal = states[index][1];
    result.add_state(state == goal && automaton.final[goal]);
    for (const Transition& move : outgoing.from(state)) {
      if (!move.is_plain()) continue;
      if (!well_nested.leads(move.to, goal) || !guards.satisfiable(move.guard)) continue;
      result.add({move.move, index, states.intern({move.to, goal}), 0, move.guard, move.weight}, budget);
    }
    // By the call and the state that it returns from: the returns that lead on to the goal.
    std::map<std::pair<const Transition*, uint32_t>, Guard> calls;
    for (const auto [call, exit] : reach.matches(state)) {
      if (!well_nested.leads(exit->to, goal)) continue;
      budget.spend(60);
      Guard& exits = calls[{call, exit->from}];
      exits = guards.either(exits, exit->guard);
      const uint32_t known = returns.size();
      if (returns.intern({static_cast<uint32_t>(exit - outgoing.all().data()), goal}) < known) continue;
      const StateId from = states.intern({exit->from, exit->from});
      result.add({exit->move, from, states.intern({exit->to, goal}), symbols.intern({exit->symbol, goal}), exit->guard,
                  exit->weight},
                 budget);
    }
    for (const auto& [key, exits] : calls) {
      const auto [call, last] = key;
      const Guard guard = guards.both(call->guard, projection.calls_of(exits).guard);
      result.add({Move::Call, index, states.intern({call->to, last}), symbols.intern({call->symbol, goal}), guard,
                  call->weight},
                 budget);
    }
  }
  result.symbols = symbols.size();
  return result;
}

NestedAutomaton coreduce(const NestedAutomaton& automaton, Projection& projection, Guards& guards) {
  const auto narrow = [&](const NestedAutomaton& numbered) { return reduce(numbered, projection, guards); };
  return surviving(weakly_coreduce(automaton, guards), narrow, guards.budget());
}

NestedAutomaton trim(const NestedAutomaton& automaton, Projection& projection, Guards& guards) {
  Budget& budget = guards.budget();
  // After `reduce` every state that a run reaches is useful, so the weak form of `coreduce` is enough.
  return retract(weakly_coreduce(reduce(extend(scompliant(automaton, budget), budget), projection, guards), guards),
                 budget);
}

NestedAutomaton without_useless_parts(const NestedAutomaton& automaton, Projection& projection, Guards& guards) {
  Budget& budget = guards.budget();
  const auto narrow = [&](const NestedAutomaton& numbered) {
    return reduce(extend(scompliant(numbered, budget), budget), projection, guards);
  };
  return surviving(automaton, narrow, budget);
}

}  // namespace nwp::passes
