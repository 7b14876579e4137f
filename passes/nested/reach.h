#pragma once

#include "ir/nested_automaton.h"

namespace nwp::passes {

// Which states the runs of an automaton reach, and what their matched calls do: the well-matched reachability of
// D'Antoni and Alur, theorem 4, computed only from the states that calls enter. A call and a return match only if one
// call can satisfy both guards. At worst cubic.
class Reach {
 public:
  // The run stands at `state`, in a call that entered `entry`. At the top level the entry is the initial state plus
  // the number of states.
  struct Visit {
    ir::StateId entry;
    ir::StateId state;
  };
  // A call, and a return that can follow it after a well-matched word.
  struct Match {
    const ir::Transition* call;
    const ir::Transition* exit;
  };

  Reach(const ir::Outgoing& outgoing, const ir::NestedAutomaton& automaton, ir::BooleanAlgebra& algebra);

  uint32_t visits() const { return visits_.size(); }
  Visit visit(uint32_t index) const { return {visits_[index][0], visits_[index][1]}; }
  uint32_t find(Visit visit) const { return visits_.find({visit.entry, visit.state}); }
  // The matches whose call leaves `state`.
  const std::vector<Match>& matches(ir::StateId state) const { return matches_[state]; }

 private:
  void step(Visit visit);
  void try_exits(const ir::Transition& call, ir::StateId state);

  const ir::Outgoing& outgoing_;
  ir::BooleanAlgebra& algebra_;
  uint32_t states_;
  ir::Interner visits_;
  std::vector<std::vector<Match>> matches_;
  std::vector<ir::Words> entries_by_caller_;
  std::vector<ir::Words> leavers_by_entry_;
  std::vector<std::vector<const ir::Transition*>> calls_by_entry_;
  uint64_t match_count_ = 0;
};

}  // namespace nwp::passes
