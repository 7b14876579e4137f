#include "passes/nested/operations.h"

#include <set>

#include "ir/labels.h"
#include "passes/hedge/to_nested.h"
#include "passes/nested/summarize.h"

namespace nwp::passes {

using namespace ir;

NestedAutomaton universal() {
  return {.symbols = 1,
          .initial = {0},
          .final = {true},
          .transitions = {{Move::Event}, {Move::Call}, {Move::Return}, {Move::ReturnOnEmpty}}};
}

NestedAutomaton complete(const NestedAutomaton& automaton, BooleanAlgebra& algebra) {
  NestedAutomaton result = automaton;
  const StateId sink = result.add_state(false);
  result.symbols = std::max(result.symbols, 1U);
  if (result.initial.empty()) result.initial = {sink};
  algebra.budget().hold(sizeof(Transition) * result.states() * result.symbols);
  const Outgoing outgoing(result);
  for (StateId state = 0; state <= sink; ++state) {
    const auto cover = [&](Move move, StackSymbolId symbol, Outgoing::Transitions present) {
      const Guard rest = algebra.complement(algebra.any_of(guards_of(std::vector(present.begin(), present.end()))));
      if (algebra.satisfiable(rest)) result.add({move, state, sink, symbol, rest}, algebra.budget());
    };
    for (const Move move : {Move::Event, Move::Call, Move::ReturnOnEmpty}) cover(move, 0, outgoing.from(state, move));
    for (StackSymbolId symbol = 0; symbol < result.symbols; ++symbol)
      cover(Move::Return, symbol, outgoing.popping(state, symbol));
  }
  return result;
}

bool is_deterministic(const NestedAutomaton& automaton, BooleanAlgebra& algebra) {
  const Outgoing outgoing(automaton);
  const Outgoing::Transitions all = outgoing.all();
  for (auto one = all.begin(); one != all.end(); ++one) {
    for (auto other = one + 1; other != all.end() && other->from == one->from && other->move == one->move; ++other) {
      if (one->pops() && other->symbol != one->symbol) break;
      if ((one->to != other->to || one->symbol != other->symbol) && algebra.overlap(one->guard, other->guard))
        return false;
    }
  }
  return automaton.initial.size() <= 1;
}

NestedAutomaton determinize(const NestedAutomaton& automaton, Guards& guards) {
  return to_nested(summarize(automaton, guards), guards);
}

NestedAutomaton determinize_and_trim(const NestedAutomaton& automaton, Projection& projection, Guards& guards) {
  return to_trimmed_nested(summarize(automaton, guards), projection, guards);
}

NestedAutomaton complement(const NestedAutomaton& automaton, Guards& guards) {
  NestedAutomaton result =
      complete(is_deterministic(automaton, guards) ? automaton : determinize(automaton, guards), guards);
  result.final.flip();
  return result;
}

NestedAutomaton intersection(const NestedAutomaton& left, const NestedAutomaton& right, BooleanAlgebra& algebra) {
  Budget& budget = algebra.budget();
  const Outgoing first(left);
  const Outgoing second(right);
  NestedAutomaton result;
  Interner states(budget);
  Interner symbols(budget);
  for (const uint32_t one : left.initial) {
    for (const uint32_t other : right.initial) result.initial.push_back(states.intern({one, other}));
  }
  const auto join = [&](StateId state, const Transition& one, const Transition& other, StackSymbolId symbol) {
    const Guard guard = algebra.both(one.guard, other.guard);
    if (!algebra.satisfiable(guard)) return;
    if (one.move == Move::Call) symbol = symbols.intern({one.symbol, other.symbol});
    result.add({one.move, state, states.intern({one.to, other.to}), symbol, guard}, budget);
  };
  // Returns are made only for the symbols that some call pushes. These lists, by the symbol on the left, let a new
  // state meet the old symbols and a new symbol meet the old states.
  std::vector<Words> symbols_by_left(left.symbols);
  std::vector<std::vector<std::pair<uint32_t, const Transition*>>> exits_by_left(left.symbols);
  const auto join_returns = [&](StateId state, const Transition& one, StackSymbolId symbol) {
    budget.spend(10);
    for (const Transition& other : second.popping(states[state][1], symbols[symbol][1]))
      join(state, one, other, symbol);
  };
  uint32_t symbols_done = 0;
  for (StateId state = 0; state < states.size(); ++state) {
    result.add_state(left.final[states[state][0]] && right.final[states[state][1]]);
    for (const Transition& one : first.from(states[state][0])) {
      if (one.move == Move::Return) {
        exits_by_left[one.symbol].emplace_back(state, &one);
        for (const StackSymbolId symbol : symbols_by_left[one.symbol]) join_returns(state, one, symbol);
      } else {
        for (const Transition& other : second.from(states[state][1], one.move)) join(state, one, other, 0);
      }
    }
    for (; symbols_done < symbols.size(); ++symbols_done) {
      symbols_by_left[symbols[symbols_done][0]].push_back(symbols_done);
      for (const auto& [from, one] : exits_by_left[symbols[symbols_done][0]]) join_returns(from, *one, symbols_done);
    }
  }
  result.symbols = symbols.size();
  return result;
}

NestedAutomaton disjoint_union(NestedAutomaton left, const NestedAutomaton& right, Budget& budget) {
  for (const StateId state : right.initial) left.initial.push_back(left.states() + state);
  for (Transition transition : right.transitions) {
    transition.from += left.states();
    transition.to += left.states();
    if (transition.move == Move::Call || transition.pops()) transition.symbol += left.symbols;
    left.add(transition, budget);
  }
  left.final.insert(left.final.end(), right.final.begin(), right.final.end());
  left.symbols += right.symbols;
  return left;
}

bool accepts(const NestedAutomaton& automaton, const Trace& trace, const Guards& guards) {
  const Outgoing outgoing(automaton);
  // Each run is its state, with the state that its innermost open call entered.
  using Runs = std::set<std::pair<uint32_t, uint32_t>>;
  Runs runs;
  for (const StateId state : automaton.initial) runs.emplace(0, state);
  std::vector<std::set<std::pair<uint32_t, const Transition*>>> open_calls;
  for (const Label& label : node_labels(trace)) {
    guards.budget().spend(200 * runs.size());
    Runs next;
    if (label.kind == NodeKind::MatchedCall) {
      for (const auto& [outer, call] : open_calls.back()) {
        for (auto run = runs.lower_bound({call->to, 0}); run != runs.end() && run->first == call->to; ++run) {
          for (const Transition& exit : outgoing.popping(run->second, call->symbol)) {
            if (guards.holds(exit.guard, label)) next.emplace(outer, exit.to);
          }
        }
      }
      open_calls.pop_back();
    } else {
      const Move move = is_call(label.kind)             ? Move::Call
                        : label.kind == NodeKind::Event ? Move::Event
                                                        : Move::ReturnOnEmpty;
      if (move == Move::Call) open_calls.emplace_back();
      for (const auto& [entry, state] : runs) {
        for (const Transition& transition : outgoing.from(state, move)) {
          if (!guards.holds(transition.guard, label)) continue;
          next.emplace(move == Move::Call ? transition.to : StateId(entry), transition.to);
          if (move == Move::Call) open_calls.back().emplace(entry, &transition);
        }
      }
    }
    runs = std::move(next);
  }
  return std::ranges::any_of(runs, [&](const auto& run) { return automaton.final[run.second]; });
}

}  // namespace nwp::passes
