#include <fmt/core.h>

#include <set>

#include "frontend/lower/lowerer.h"

namespace nwp::frontend {

using Move = ir::WrittenAutomaton::Move;

void Lowerer::lower_automaton(const Item& item) {
  ir::WrittenAutomaton& automaton =
      specification_.automata[specification_.formulas[meanings_[item.name.symbol]->formula()].index];
  const auto number_of = [&](const Name& name, std::vector<std::string>& names) {
    const uint32_t index = program_.symbols[name.symbol].index;
    if (index >= names.size()) names.resize(index + 1);
    names[index] = name.text;
    return index;
  };

  std::set<uint32_t> initial;
  std::set<uint32_t> final;
  for (const StateList& list : item.state_lists) {
    for (const Name& state : list.states) (list.initial ? initial : final).insert(number_of(state, automaton.states));
  }
  automaton.initial.assign(initial.begin(), initial.end());
  automaton.final.assign(final.begin(), final.end());
  if (initial.empty()) fail(item.name.span, fmt::format("the automaton `{}` has no `initial` state", item.name.text));

  for (const Transition& transition : item.transitions) {
    if (transition.move == Move::Call && transition.symbol.text == "empty") {
      fail(transition.symbol.span, "`empty` cannot be pushed", "`pop empty` stands for a return with no call.");
    }
    automaton.transitions.push_back({
        .move = transition.move,
        .from = number_of(transition.from, automaton.states),
        .to = number_of(transition.to, automaton.states),
        .symbol = transition.symbol.symbol == kNoSymbol ? 0 : number_of(transition.symbol, automaton.symbols),
        .guard = guard(transition).formula(),
    });
  }
}

Meaning Lowerer::guard(const Transition& transition) {
  if (!transition.guard) return build_.formula({}, {}, implied(transition.span));
  const Meaning meaning = formula(*transition.guard);
  if (meaning.selects) {
    return fail(transition.guard->span, "a guard cannot hold a selection or an automaton",
                "It tests the fields of one event, or of a return and its call.");
  }
  if (meaning.reads_return && (transition.move == Move::Call || transition.move == Move::Event)) {
    return fail(transition.guard->span, "only the guard of a return may use `return` or `duration`");
  }
  return meaning;
}

}  // namespace nwp::frontend
