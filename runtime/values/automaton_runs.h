#pragma once

#include <algorithm>

#include "runtime/values/promise.h"
#include "runtime/values/rules.h"

namespace nwp::runtime::values {

// All runs of an explicit automaton at once. At each level of the stack, a run is its state and the edge by which it
// entered that level; a return joins it with the runs that could take that edge.
class AutomatonRuns {
 public:
  using On = StackAutomaton::Edge::On;

  explicit AutomatonRuns(const StackAutomaton& automaton) : automaton_(automaton) {
    for (const uint32_t state : automaton.initial) runs_.emplace_back(state, kNothing);
    tidy();
  }

  Datum accepts() { return verdict_->answer(); }

  // `passes` says whether the event satisfies a guard.
  template <class Passes>
  void step(On on, const Passes& passes) {
    if (verdict_->is_resolved()) return;
    Runs next;
    for (uint32_t at = 0; at < automaton_.edges.size(); ++at) {
      const StackAutomaton::Edge& edge = automaton_.edges[at];
      const auto sources = in_state(runs_, edge.from);
      if (edge.on != on || sources.empty() || !passes(edge.guard)) continue;
      for (const auto& [state, entry] : sources) {
        if (on != On::Return) next.emplace_back(edge.to, on == On::Call ? at : entry);
        if (on != On::Return || automaton_.edges[entry].symbol != edge.symbol) continue;
        for (const auto& caller : in_state(callers_.back(), automaton_.edges[entry].from)) {
          next.emplace_back(edge.to, caller.second);
        }
      }
    }
    if (on == On::Call) callers_.push_back(std::move(runs_));
    if (on == On::Return) callers_.pop_back();
    runs_ = std::move(next);
    tidy();
  }

  void finish() {
    const auto is_reached = [&](uint32_t state) { return !in_state(runs_, state).empty(); };
    if (!verdict_->is_resolved()) verdict_->resolve(Datum::of_truth(std::ranges::any_of(automaton_.final, is_reached)));
  }

 private:
  using StateAndEntry = std::pair<uint32_t, uint32_t>;
  using Runs = PoolVector<StateAndEntry>;

  static std::span<const StateAndEntry> in_state(const Runs& runs, uint32_t state) {
    const auto [first, end] =
        std::equal_range(runs.begin(), runs.end(), StateAndEntry(state, 0),
                         [](StateAndEntry left, StateAndEntry right) { return left.first < right.first; });
    return {first, end};
  }

  void tidy() {
    std::ranges::sort(runs_);
    runs_.erase(std::unique(runs_.begin(), runs_.end()), runs_.end());
    if (runs_.empty()) verdict_->resolve(Datum::of_truth(false));
  }

  const StackAutomaton& automaton_;
  Runs runs_;
  PoolVector<Runs> callers_;
  Ref<Promise> verdict_ = make<Promise>(0);
};

}  // namespace nwp::runtime::values
