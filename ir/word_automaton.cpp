#include "ir/word_automaton.h"

#include <unordered_set>
#include "ir/shares.h"

#include "ir/congruence.h"

namespace nwp::ir {

uint32_t WordNfa::add_state(Budget& budget) {
  budget.spend(30);
  budget.hold(edges.size() * 64);
  edges.emplace_back();
  return edges.size() - 1;
}

void WordNfa::repeat(uint32_t from, uint32_t to, uint32_t least, uint32_t most,
                     const std::function<void(uint32_t, uint32_t)>& piece, Budget& budget) {
  const auto one_more = [&](uint32_t start) {
    const uint32_t end = add_state(budget);
    piece(start, end);
    return end;
  };
  if (most == kUnbounded) {
    for (uint32_t copy = 1; copy < least; ++copy) from = one_more(from);
    // The loop gets states of its own, or it would also repeat what else meets at `from` and `to`.
    const uint32_t loop = add_state(budget);
    link(from, kFree, loop);
    const uint32_t end = one_more(loop);
    link(end, kFree, loop);
    link(least == 0 ? loop : end, kFree, to);
    return;
  }
  for (uint32_t copy = 0; copy < most; ++copy) {
    if (copy >= least) link(from, kFree, to);
    from = one_more(from);
  }
  link(from, kFree, to);
}

Words WordNfa::closure(Words states, bool at_start, bool at_end, Budget& budget) const {
  sort_unique(states);
  std::unordered_set<uint32_t> seen(states.begin(), states.end());
  for (size_t at = 0; at < states.size(); ++at) {
    budget.spend(20 + edges[states[at]].size());
    for (const Edge& edge : edges[states[at]]) {
      const bool open = edge.test == kFree || (at_start && edge.test == kAtStart) || (at_end && edge.test == kAtEnd);
      if (open && seen.insert(edge.to).second) states.push_back(edge.to);
    }
  }
  std::erase_if(states, [&](uint32_t state) {
    return state != 1 && std::ranges::all_of(edges[state], [](const Edge& edge) { return edge.test == kFree; });
  });
  std::ranges::sort(states);
  return states;
}

namespace {

using Passes = std::function<bool(uint32_t, uint32_t)>;

WordAutomaton by_subsets(const WordNfa& nfa, uint32_t letters, const Passes& passes, Budget& budget) {
  WordAutomaton result{.letters = letters};
  // A state is the set just after a letter. Only the initial one holds state 0, which no edge enters.
  Interner sets(budget);
  sets.intern({0});
  for (uint32_t state = 0; state < sets.size(); ++state) {
    const Words members = nfa.closure(sets.copy(state), state == 0, false, budget);
    result.accepting.push_back(std::ranges::binary_search(nfa.closure(members, state == 0, true, budget), 1U));
    budget.hold(4 * result.table.size());
    Words targets;
    for (uint32_t letter = 0; letter < letters; ++letter) {
      targets.clear();
      for (const uint32_t member : members) {
        budget.spend(2 * nfa.edges[member].size());
        for (const WordNfa::Edge& edge : nfa.edges[member]) {
          if (edge.reads() && passes(edge.test, letter)) targets.push_back(edge.to);
        }
      }
      sort_unique(targets);
      result.table.push_back(sets.intern(targets));
    }
  }
  return minimize(result, budget);
}

WordNfa reversed(const WordNfa& nfa) {
  WordNfa result{std::vector<std::vector<WordNfa::Edge>>(nfa.edges.size() + 2)};
  result.link(0, WordNfa::kFree, 3);
  result.link(2, WordNfa::kFree, 1);
  for (uint32_t from = 0; from < nfa.edges.size(); ++from) {
    for (auto [test, to] : nfa.edges[from]) {
      if (test == WordNfa::kAtStart || test == WordNfa::kAtEnd) test ^= WordNfa::kAtStart ^ WordNfa::kAtEnd;
      result.link(to + 2, test, from + 2);
    }
  }
  return result;
}

// The subset construction on the reverse of a deterministic automaton meets no two equal states (Brzozowski).
WordAutomaton by_reversing(const WordAutomaton& backwards, Budget& budget) {
  WordAutomaton result{.letters = backwards.letters};
  Interner sets(budget);
  Words next(backwards.accepting.begin(), backwards.accepting.end());
  sets.intern(next);
  for (uint32_t state = 0; state < sets.size(); ++state) {
    const Words members = sets.copy(state);
    result.accepting.push_back(members[0] != 0);
    for (uint32_t letter = 0; letter < result.letters; ++letter) {
      budget.spend(next.size());
      for (uint32_t from = 0; from < next.size(); ++from) next[from] = members[backwards.next(from, letter)];
      result.table.push_back(sets.intern(next));
    }
  }
  return result;
}

}  // namespace

WordAutomaton determinize(const WordNfa& nfa, uint32_t letters, const Passes& passes, Budget& budget) {
  if (auto direct = attempt(budget, share::kSubsets, [&] { return by_subsets(nfa, letters, passes, budget); }))
    return std::move(*direct);
  const auto backwards =
      attempt(budget, share::kSubsets, [&] { return by_subsets(reversed(nfa), letters, passes, budget); });
  return backwards ? by_reversing(*backwards, budget) : by_subsets(nfa, letters, passes, budget);
}

WordAutomaton minimize(const WordAutomaton& automaton, Budget& budget) {
  const auto edges = [&](const EdgeSink& edge) {
    for (uint32_t state = 0; state < automaton.states(); ++state) {
      for (uint32_t letter = 0; letter < automaton.letters; ++letter)
        edge(state, letter, automaton.next(state, letter));
    }
  };
  const Words colours(automaton.accepting.begin(), automaton.accepting.end());
  const Words blocks = coarsest_congruence(colours, automaton.letters, edges, budget);

  WordAutomaton result{.letters = automaton.letters};
  for (const uint32_t state : representatives(blocks)) {
    result.accepting.push_back(automaton.accepting[state]);
    for (uint32_t letter = 0; letter < result.letters; ++letter) {
      result.table.push_back(blocks[automaton.next(state, letter)]);
    }
  }
  return result;
}

}  // namespace nwp::ir
