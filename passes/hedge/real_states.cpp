#include "passes/hedge/real_states.h"

namespace nwp::passes {

using namespace ir;

namespace {

// A set of small numbers that can be walked while it grows.
struct Growing {
  explicit Growing(uint32_t limit) : has(limit) {}
  void add(uint32_t item) {
    if (!has[item]) items.push_back(item);
    has[item] = true;
  }
  Words sorted() const {
    Words result = items;
    std::ranges::sort(result);
    return result;
  }
  Words items;
  std::vector<bool> has;
};

}  // namespace

Words letters_of(const HedgeAutomaton& automaton, NodeKind kind, Guards& guards) {
  Words letters;
  for (uint32_t letter = 0; letter < automaton.letters.size(); ++letter) {
    if (guards.satisfiable(guards.at(kind, automaton.letters[letter]))) letters.push_back(letter);
  }
  return letters;
}

RealStates real_states_of(const HedgeAutomaton& automaton, const Words& also_closed, Guards& guards) {
  guards.budget().spend(4 * (automaton.appended.size() + automaton.closed.size()));
  const auto close_into = [&](Growing& trees, uint32_t children, const Words& letters) {
    for (const uint32_t letter : letters) {
      trees.add(automaton.close(children, letter));
      if (!also_closed.empty()) trees.add(also_closed[children * automaton.letters.size() + letter]);
    }
  };

  Growing closed(automaton.trees);
  Growing inner(automaton.hedges());
  close_into(closed, 0, letters_of(automaton, NodeKind::Event, guards));
  inner.add(0);
  const Words matched = letters_of(automaton, NodeKind::MatchedCall, guards);
  for (size_t hedges_done = 0, trees_done = 0; hedges_done < inner.items.size() || trees_done < closed.items.size();) {
    if (hedges_done < inner.items.size()) {
      const uint32_t hedge = inner.items[hedges_done++];
      close_into(closed, hedge, matched);
      for (size_t at = 0; at < trees_done; ++at) inner.add(automaton.append(hedge, closed.items[at]));
    } else {
      const uint32_t tree = closed.items[trees_done++];
      for (size_t at = 0; at < hedges_done; ++at) inner.add(automaton.append(inner.items[at], tree));
    }
  }

  Growing stray(automaton.trees);
  close_into(stray, 0, letters_of(automaton, NodeKind::StrayReturn, guards));
  Growing top = inner;
  for (size_t at = 0; at < top.items.size(); ++at) {
    for (const Growing* trees : {&closed, &stray}) {
      for (const uint32_t tree : trees->items) top.add(automaton.append(top.items[at], tree));
    }
  }

  Growing open(automaton.trees);
  Growing ending = inner;
  const Words pending = letters_of(automaton, NodeKind::PendingCall, guards);
  for (size_t hedges_done = 0, trees_done = 0; hedges_done < ending.items.size(); ++hedges_done) {
    close_into(open, ending.items[hedges_done], pending);
    for (; trees_done < open.items.size(); ++trees_done) {
      for (const uint32_t hedge : inner.items) ending.add(automaton.append(hedge, open.items[trees_done]));
    }
  }
  return {closed.sorted(), stray.sorted(), open.sorted(), inner.sorted(), top.sorted(), ending.sorted()};
}

}  // namespace nwp::passes
