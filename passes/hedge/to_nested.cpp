#include "passes/hedge/to_nested.h"

#include "passes/hedge/contexts.h"
#include "passes/hedge/real_states.h"

namespace nwp::passes {

using namespace ir;

namespace {

// Spells out the states of a machine: pairs of a context and a hedge state. A call pushes the state that it leaves.
class Unfolding {
 public:
  using Test = std::function<bool(uint32_t context, uint32_t hedge)>;

  Unfolding(const HedgeAutomaton& automaton, const Contexts& contexts, bool returns_know_calls, Test alive,
            Guards& guards)
      : automaton_(automaton),
        contexts_(contexts),
        returns_know_calls_(returns_know_calls),
        alive_(std::move(alive)),
        guards_(guards),
        states_(guards.budget()),
        states_in_(contexts.count()),
        callers_of_(contexts.count()) {
    for (const NodeKind kind : {NodeKind::Event, NodeKind::StrayReturn, NodeKind::MatchedCall}) {
      letters_[kind] = letters_of(automaton, kind, guards);
    }
  }

  NestedAutomaton run(const std::vector<Outcome>& endings) {
    if (alive_(0, 0)) result_.initial = {states_.intern({0, 0})};
    for (StateId state = 0; state < states_.size(); ++state) {
      const uint32_t context = states_[state][0];
      result_.add_state(endings[size_t{context} * contexts_.hedges + states_[state][1]] == kHolds);
      add_nodes({.move = Move::Event, .from = state}, NodeKind::Event, state, 0);
      if (context == 0) add_nodes({.move = Move::ReturnOnEmpty, .from = state}, NodeKind::StrayReturn, state, 0);
      for (const Caller& caller : callers_of_[context]) add_returns(state, caller);
      states_in_[context].push_back(state);
      add_calls(state);
    }
    return std::move(result_);
  }

 private:
  struct Caller {
    StateId state;
    StackSymbolId symbol;
    Guard calls;
  };

  void add_calls(StateId state) {
    std::map<uint32_t, Guard> by_context;
    for (uint32_t call = 0; call < contexts_.calls.size(); ++call) {
      const uint32_t inner = contexts_.enter(states_[state][0], states_[state][1], call);
      if (alive_(inner, 0)) by_context[inner] = guards_.either(by_context[inner], contexts_.calls[call]);
    }
    for (const auto& [inner, calls] : by_context) {
      result_.add({Move::Call, state, states_.intern({inner, 0}), result_.symbols, calls}, guards_.budget());
      callers_of_[inner].push_back({state, result_.symbols, returns_know_calls_ ? calls : kAlways});
      for (const uint32_t last : states_in_[inner]) add_returns(last, callers_of_[inner].back());
    }
    if (!by_context.empty()) ++result_.symbols;
  }

  void add_returns(StateId state, const Caller& caller) {
    add_nodes({.move = Move::Return, .from = state, .symbol = caller.symbol, .guard = caller.calls},
              NodeKind::MatchedCall, caller.state, states_[state][1]);
  }

  // The transitions, like `model`, that complete a node with these children after the state `left`.
  void add_nodes(const Transition& model, NodeKind kind, uint32_t left, uint32_t children) {
    const uint32_t context = states_[left][0];
    std::map<uint32_t, Guard> by_hedge;
    for (const uint32_t letter : letters_[kind]) {
      guards_.budget().spend(20);
      const uint32_t hedge = automaton_.append(states_[left][1], automaton_.close(children, letter));
      if (alive_(context, hedge))
        by_hedge[hedge] = guards_.either(by_hedge[hedge], guards_.at(kind, automaton_.letters[letter]));
    }
    for (const auto& [hedge, labels] : by_hedge) {
      Transition transition = model;
      transition.guard = guards_.both(model.guard, labels);
      if (!guards_.satisfiable(transition.guard)) continue;
      transition.to = states_.intern({context, hedge});
      result_.add(transition, guards_.budget());
    }
  }

  const HedgeAutomaton& automaton_;
  const Contexts& contexts_;
  bool returns_know_calls_;
  Test alive_;
  Guards& guards_;
  std::map<NodeKind, Words> letters_;
  Interner states_;
  std::vector<Words> states_in_;
  std::vector<std::vector<Caller>> callers_of_;
  NestedAutomaton result_;
};

}  // namespace

NestedAutomaton to_nested(const HedgeAutomaton& automaton, Guards& guards) {
  const Contexts anywhere = any_context({.automaton = automaton}, guards);
  const Contexts contexts = ending_contexts(automaton, guards);
  const auto alive = [&](uint32_t, uint32_t hedge) { return (anywhere.outcomes(0, hedge) & kHolds) != 0; };
  return Unfolding(automaton, contexts, false, alive, guards).run(contexts.possible);
}

NestedAutomaton to_trimmed_nested(const HedgeAutomaton& automaton, Projection& projection, Guards& guards) {
  const auto [contexts, endings] = trimming_contexts(automaton, projection, guards);
  const auto alive = [&all = contexts](uint32_t context, uint32_t hedge) {
    return (all.outcomes(context, hedge) & kHolds) != 0;
  };
  return Unfolding(automaton, contexts, true, alive, guards).run(endings);
}

}  // namespace nwp::passes
