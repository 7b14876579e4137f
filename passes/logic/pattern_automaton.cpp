#include "passes/logic/pattern_automaton.h"

#include "passes/hedge/to_nested.h"
#include "passes/nested/operations.h"

namespace nwp::passes {

using namespace ir;

namespace {

// A pattern moves on at a node's start. If its test also needs the node's return or subtree, the run guesses the
// answer at the call, and pushes what the return must then satisfy.
class PatternUnfolding {
 public:
  PatternUnfolding(const Selection& selection, Guards& guards)
      : selection_(selection), guards_(guards), states_(guards.budget()), symbols_(guards.budget()) {}

  NestedAutomaton run() {
    result_.initial = {states_.intern({0, 0})};
    size_t symbols_done = 0;
    for (uint32_t state = 0; state < states_.size(); ++state) {
      add_starts(state);
      for (uint32_t symbol = 0; symbol < symbols_done; ++symbol) add_return(state, symbol);
      for (; symbols_done < symbols_.size(); ++symbols_done) {
        for (uint32_t old = 0; old <= state; ++old) add_return(old, symbols_done);
      }
    }
    result_.symbols = symbols_.size();
    return std::move(result_);
  }

 private:
  static constexpr uint32_t kOwesReturn = 1;
  static constexpr uint32_t kOffAxis = 2;

  void add_starts(uint32_t state) {
    const uint32_t place = states_[state][0];
    const uint32_t flags = states_[state][1];
    const Words places = selection_.pattern.closure({place}, false, false, guards_.budget());
    result_.add_state((flags & kOwesReturn) == 0 && std::ranges::binary_search(places, 1U));
    if ((flags & kOffAxis) != 0) return add_node(state, kAlways, place);
    add_node(state, guards_.complement(selection_.filter), place);
    for (const uint32_t near : places) {
      for (const WordNfa::Edge& edge : selection_.pattern.edges[near]) {
        if (edge.reads()) add_node(state, guards_.both(selection_.filter, selection_.tests[edge.test]), edge.to);
      }
    }
  }

  void add_node(uint32_t state, Guard node, uint32_t place) {
    const uint32_t flags = states_[state][1];
    const uint32_t inside = selection_.axis == Axis::Root ? flags | kOffAxis : flags;
    const auto add = [&](Move move, Guard guard, uint32_t next_flags, Guard on_return) {
      if (!guards_.satisfiable(guard)) return;
      const uint32_t symbol = move == Move::Call ? symbols_.intern({on_return.index, flags}) : 0;
      result_.add({move, state, states_.intern({place, next_flags}), symbol, guard}, guards_.budget());
    };
    add(Move::Event, guards_.at(NodeKind::Event, node), flags, {});
    if (flags == 0) add(Move::ReturnOnEmpty, guards_.at(NodeKind::StrayReturn, node), flags, {});
    const Guard pending = guards_.at(NodeKind::PendingCall, node);
    const Guard matched = guards_.at(NodeKind::MatchedCall, node);
    const auto is_track = [&](AtomId atom) { return guards_[atom].kind == Atom::Kind::Track; };
    if (pending == matched && std::ranges::none_of(guards_.diagrams().atoms(node), is_track)) {
      return add(Move::Call, pending, inside, kAlways);
    }
    if ((flags & kOwesReturn) == 0) add(Move::Call, pending, inside, kNever);
    if (guards_.satisfiable(matched)) add(Move::Call, kAlways, inside | kOwesReturn, matched);
  }

  void add_return(uint32_t state, uint32_t symbol) {
    const Guard guard(symbols_[symbol][0]);
    if (guard == kNever) return;
    result_.add({Move::Return, state, states_.intern({states_[state][0], symbols_[symbol][1]}), symbol, guard},
                guards_.budget());
  }

  const Selection& selection_;
  Guards& guards_;
  Interner states_;   // a place in the pattern, and flags
  Interner symbols_;  // what the return must satisfy, and the flags to go back to
  NestedAutomaton result_;
};

Guard for_some_tracks(Guard guard, Guards& guards) {
  for (const AtomId atom : guards.diagrams().atoms(guard)) {
    if (guards[atom].kind != Atom::Kind::Track) continue;
    const auto with = [&](Guard value) {
      return guards.with_tracks(
          guard, [&](uint32_t track) { return track == guards[atom].index ? std::optional(value) : std::nullopt; });
    };
    guard = guards.either(with(kNever), with(kAlways));
  }
  return guard;
}

}  // namespace

NestedAutomaton pattern_automaton(FormulaId selection, Translator& translator) {
  Guards& guards = translator.guards();
  Selection pattern = translator.selection(selection);

  // A test with selections inside becomes a guess, which a deterministic automaton checks alongside.
  Guard wrong_guess = kNever;
  const auto guess = [&](Guard& test) {
    if (translator.tracks_in(test).empty()) return;
    const Guard track = translator.spare_track();
    wrong_guess = guards.either(wrong_guess, guards.complement(guards.same(track, test)));
    test = track;
  };
  guess(pattern.filter);
  std::ranges::for_each(pattern.tests, guess);
  NestedAutomaton result = PatternUnfolding(pattern, guards).run();
  if (wrong_guess == kNever) return result;

  const HedgeAutomaton checker = translator.without_tracks(forest_without(wrong_guess, true, guards), false);
  result = intersection(result, to_nested(checker, guards), guards);
  for (Transition& transition : result.transitions) transition.guard = for_some_tracks(transition.guard, guards);
  return result;
}

}  // namespace nwp::passes
