#pragma once

#include <functional>

#include "ir/interner.h"

namespace nwp::ir {

// A total deterministic automaton over the letters 0 to `letters` - 1. State 0 is initial.
struct WordAutomaton {
  uint32_t letters = 1;
  Words table;
  std::vector<bool> accepting;

  uint32_t states() const { return accepting.size(); }
  uint32_t next(uint32_t state, uint32_t letter) const { return table[size_t{state} * letters + letter]; }
};

// A nondeterministic automaton whose edges carry tests, by number. State 0 is initial and state 1 is final.
struct WordNfa {
  static constexpr uint32_t kFree = kNone;         // reads nothing
  static constexpr uint32_t kAtStart = kNone - 1;  // reads nothing, before the first letter only
  static constexpr uint32_t kAtEnd = kNone - 2;    // reads nothing, after the last letter only
  struct Edge {
    uint32_t test;
    uint32_t to;
    bool reads() const { return test < kAtEnd; }
  };
  std::vector<std::vector<Edge>> edges{2};

  uint32_t add_state(Budget& budget);
  void link(uint32_t from, uint32_t test, uint32_t to) { edges[from].push_back({test, to}); }

  // Joins `from` to `to` by `least` to `most` copies of what `piece` puts between two states.
  void repeat(uint32_t from, uint32_t to, uint32_t least, uint32_t most,
              const std::function<void(uint32_t, uint32_t)>& piece, Budget& budget);

  // The states that `states` reach without reading, sorted. Only the final one and those that can act are kept.
  Words closure(Words states, bool at_start, bool at_end, Budget& budget) const;
};

// The minimal automaton, by subsets or else by way of the reverse. `passes` says whether a letter passes a test.
WordAutomaton determinize(const WordNfa& nfa, uint32_t letters,
                          const std::function<bool(uint32_t test, uint32_t letter)>& passes, Budget& budget);

// Requires that every state is reachable.
WordAutomaton minimize(const WordAutomaton& automaton, Budget& budget);

}  // namespace nwp::ir
