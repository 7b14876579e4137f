#pragma once

#include "ir/hedge_automaton.h"
#include "ir/state_id.h"

namespace nwp::ir {

// A nondeterministic automaton with what a monitor needs to determinize it as it goes, and to give verdicts early.
struct LazyMachine {
  struct Edge {
    StateId from;
    StateId to;
    friend auto operator<=>(const Edge&, const Edge&) = default;
  };
  using Edges = std::vector<Edge>;
  struct StackMove {
    StackSymbolId symbol;
    Edges relation;
  };
  // One way to an outcome: some run accepts in the states from `first_wanted`, and none in those from `first_unwanted`.
  struct Way {
    Outcome outcome;
    uint32_t first_wanted;
    uint32_t first_unwanted;
    uint32_t end;
    // What single trees do, less those that another serves better. They generate the minimal hedge relations.
    std::vector<Edges> trees;
  };

  Words initial;
  std::vector<bool> final;
  std::vector<Way> ways;

  // Each list of letters is a partition, and the list after it has an entry for each letter.
  std::vector<Guard> event_letters;
  std::vector<Edges> events;
  std::vector<Guard> stray_letters;
  std::vector<Edges> strays;
  std::vector<Guard> return_letters;
  std::vector<std::vector<StackMove>> returns;  // sorted by symbol
  std::vector<Guard> call_letters;
  std::vector<std::vector<StackMove>> calls;
  std::vector<Words> returns_of_call;  // the return letters that can follow

  bool exact_returns = true;  // otherwise `returns_of_call` may list too many
  bool exact_tests = true;
  bool exact_trees = true;  // otherwise some way's trees leave out the unwanted automaton
};

}  // namespace nwp::ir
