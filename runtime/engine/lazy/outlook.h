#pragma once

#include <optional>

#include "runtime/engine/lazy/run_pairs.h"

namespace nwp::runtime {

// For each way to an outcome, what the continuations of a trace ask of a summary. A prospect stands for one
// continuation: it takes the way if the summary has one of its wanted bits and none of its unwanted ones.
//
// This is the antichain of safe sets of Bruyère, Ducobu and Gauwin, "Right-Universality of Visibly Pushdown Automata",
// held as the clauses that define it: a summary is safe if it meets the unwanted bits of every prospect. Going back
// over a hedge relation maps a clause to a clause, so the minimal safe sets never have to be listed.
using Outlook = std::vector<std::vector<Prospect>>;

class Outlooks {
 public:
  // Words compared for one way at one call. Past it the way counts as possible until that call returns.
  static constexpr uint64_t kMostWork = 2'000'000'000;

  explicit Outlooks(const LazyCode& code);

  // The outcome if the trace ends in these states.
  uint32_t outcome(Row states) const;
  // The outcomes of the continuations in which no open call returns. They do not depend on the stack.
  uint32_t without_returns(Row states) const { return possible(endings_, states); }
  static uint32_t possible(const Outlook& outlook, const LazyCode& code, Row rows);

  const Outlook& top_level() const { return top_level_; }
  // The outlook inside a call, from that just before it. `inner` is a summary inside the call.
  Outlook inside(const Outlook& outer, const RunPairs& left, uint32_t call, const RunPairs& inner) const;

 private:
  uint32_t possible(const Outlook& outlook, Row rows) const { return possible(outlook, code_, rows); }
  Prospect final_states(const Way& way) const;
  Bits before(const Bits& rows, std::span<const EdgeChunks> relations) const;
  void saturate(Bits& rows, std::span<const EdgeChunks> relations) const;
  // Closes `found` under going back over each step. Prospects before `first_new` need no visit.
  std::vector<Prospect> close(Antichain found, size_t first_new, const std::vector<std::span<const EdgeChunks>>& steps,
                              size_t words) const;

  const LazyCode& code_;
  Summaries summaries_;
  std::vector<Prospect> finals_;
  Outlook endings_;
  Outlook top_level_;
};

}  // namespace nwp::runtime
