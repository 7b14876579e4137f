#include "passes/monitor/lazy_machine.h"

#include "passes/monitor/tree_relations.h"
#include "passes/nested/operations.h"
#include "passes/nested/reach.h"
#include "passes/nested/summarize.h"

namespace nwp::passes {

using namespace ir;

namespace {

using StackMoves = std::vector<LazyMachine::StackMove>;

// For each letter, the transitions with one move that read it.
std::vector<StackMoves> by_letter(const NestedAutomaton& automaton, Move move, const Alphabet& alphabet,
                                  Budget& budget) {
  std::vector<std::map<uint32_t, LazyMachine::Edges>> grouped(alphabet.size());
  uint64_t edges = 0;
  for (const Transition& transition : automaton.transitions) {
    if (transition.move != move) continue;
    const Words& letters = alphabet.letters_of(transition);
    budget.spend(20 * letters.size());
    budget.hold(32 * (edges += letters.size()));
    for (const uint32_t letter : letters)
      grouped[letter][transition.symbol].push_back({transition.from, transition.to});
  }
  std::vector<StackMoves> result(alphabet.size());
  for (uint32_t letter = 0; letter < alphabet.size(); ++letter) {
    for (auto& [symbol, relation] : grouped[letter]) result[letter].push_back({symbol, std::move(relation)});
  }
  return result;
}

void add_plain_letters(const NestedAutomaton& automaton, Move move, std::vector<Guard>& letters,
                       std::vector<LazyMachine::Edges>& relations, Guards& guards) {
  const Alphabet alphabet(automaton, {move}, guards);
  letters = alphabet.guards();
  for (StackMoves& moves : by_letter(automaton, move, alphabet, guards.budget())) {
    relations.push_back(moves.empty() ? LazyMachine::Edges() : std::move(moves[0].relation));
  }
}

void add_stack_letters(const NestedAutomaton& automaton, LazyMachine& machine, Projection& projection, Guards& guards) {
  const Alphabet returns(automaton, {Move::Return}, guards);
  machine.return_letters = returns.guards();
  machine.returns = by_letter(automaton, Move::Return, returns, guards.budget());
  std::vector<Guard> calls_of_return;
  for (const Guard letter : machine.return_letters) {
    const Projection::Result calls = projection.calls_of(letter);
    calls_of_return.push_back(calls.guard);
    machine.exact_returns = machine.exact_returns && calls.exact;
  }
  const Alphabet calls(automaton, {Move::Call}, guards);
  const std::vector<StackMoves> moves = by_letter(automaton, Move::Call, calls, guards.budget());
  for (uint32_t letter = 0; letter < calls.size(); ++letter) {
    for (Minterm& part : minterms(guards, calls_of_return, calls.guard(letter))) {
      machine.call_letters.push_back(part.guard);
      machine.calls.push_back(moves[letter]);
      machine.returns_of_call.push_back(std::move(part.inside));
    }
  }
}

// Whether no return changes anything, as when the automaton only counts or matches the starts of nodes.
bool ignores_returns(const NestedAutomaton& automaton) {
  std::set<std::pair<uint32_t, uint32_t>> idle;
  for (const Transition& move : automaton.transitions) {
    if (move.move != Move::Return) continue;
    if (move.from != move.to || move.guard != kAlways) return false;
    idle.emplace(move.from, move.symbol);
  }
  return idle.size() == uint64_t{automaton.states()} * automaton.symbols;
}

// All that single trees let a run do. Following it backwards from the final states is `reduce`, done as needed.
LazyMachine::Edges any_tree(const NestedAutomaton& automaton, uint32_t first_state, Guards& guards) {
  LazyMachine::Edges relation;
  if (ignores_returns(automaton)) {
    for (const Transition& move : automaton.transitions) {
      if (move.move == Move::Event || move.move == Move::Call)
        relation.push_back({first_state + move.from, first_state + move.to});
    }
    sort_unique(relation);
    return relation;
  }
  const Outgoing outgoing(automaton);
  const Reach reach(outgoing, automaton, guards);
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    for (const Transition& event : outgoing.from(state, Move::Event))
      relation.push_back({first_state + state, first_state + event.to});
    for (const Reach::Match& match : reach.matches(state))
      relation.push_back({first_state + state, first_state + match.exit->to});
  }
  sort_unique(relation);
  return relation;
}

// Whether one event stops every unwanted run and changes nothing for the wanted ones. No tree can do better.
bool has_fatal_event(const LazyMachine& machine, const LazyMachine::Way& way) {
  return std::ranges::any_of(machine.events, [&](const LazyMachine::Edges& event) {
    std::set<uint32_t> unchanged;
    for (const auto [from, to] : event) {
      if (from >= way.first_unwanted && from < way.end) return false;
      if (from == to && from >= way.first_wanted && from < way.first_unwanted) unchanged.insert(from);
    }
    return unchanged.size() == way.first_unwanted - way.first_wanted;
  });
}

}  // namespace

LazyMachine lazy_machine(const std::vector<Difference>& holds, const std::vector<Difference>& fails,
                         Projection& projection, Guards& guards) {
  Budget& budget = guards.budget();
  LazyMachine machine;
  NestedAutomaton all;
  for (const std::vector<Difference>* differences : {&holds, &fails}) {
    for (const Difference& difference : *differences) {
      LazyMachine::Way way{.outcome = differences == &holds ? kHolds : kFails, .first_wanted = all.states()};
      way.trees = {any_tree(difference.wanted, all.states(), guards)};
      all = disjoint_union(std::move(all), difference.wanted, budget);
      way.first_unwanted = all.states();
      all = disjoint_union(std::move(all), difference.unwanted, budget);
      way.end = all.states();
      machine.ways.push_back(std::move(way));
    }
  }
  machine.initial = all.initial;
  machine.final = all.final;
  add_plain_letters(all, Move::Event, machine.event_letters, machine.events, guards);
  add_plain_letters(all, Move::ReturnOnEmpty, machine.stray_letters, machine.strays, guards);
  add_stack_letters(all, machine, projection, guards);

  const auto needs_relations = [&](const LazyMachine::Way& way) {
    return way.first_unwanted < way.end && !has_fatal_event(machine, way);
  };
  const auto share =
      1 / static_cast<double>(std::max<ptrdiff_t>(1, std::ranges::count_if(machine.ways, needs_relations)));
  for (LazyMachine::Way& way : machine.ways) {
    if (!needs_relations(way)) continue;
    auto trees = attempt(budget, share, [&] { return minimal_tree_relations(machine, way, budget); });
    if (trees) way.trees = std::move(*trees);
    machine.exact_trees = machine.exact_trees && trees.has_value();
  }
  return machine;
}

}  // namespace nwp::passes
