#pragma once

#include <memory>
#include <unordered_map>

#include "runtime/engine/lazy/outlook.h"

namespace nwp::runtime {

// Remembers the steps of one lazy machine. When it passes its budget it forgets them all; what runs still hold stays
// valid, because nodes are shared and their serial numbers are never used again.
class StepCache {
 public:
  struct Node {
    uint64_t serial = 0;
    RunPairs summary;       // of a state
    uint32_t possible = 0;  // of a state: Outlooks::without_returns
    Outlook outlook;        // of a context
  };
  using Ref = std::shared_ptr<const Node>;

  StepCache(const LazyCode& code, uint64_t bytes);

  const Ref& initial() const { return initial_; }
  const Ref& top_level() const { return top_level_; }

  // Each result is valid until the next call.
  const Ref& after_event(const Node& state, uint32_t letter);
  const Ref& after_stray(const Node& state, uint32_t letter);
  const Ref& after_call(const Node& state, uint32_t letter);
  const Ref& after_return(const Node& left, uint32_t call, const Node& inner, uint32_t letter);
  const Ref& inside(const Node& context, const Node& left, uint32_t call, const Node& inner);

  uint32_t possible(const Node& context, const Node& state);
  uint32_t outcome(const Node& state) const { return outlooks_.outcome(summaries_.states(state.summary)); }

 private:
  enum class Question : uint64_t { Event = 1, Stray, Call, Return, Inside, Possible };
  struct Key {
    uint64_t first = 0;  // a serial number, and the question
    uint64_t second = 0;
    uint64_t letters = 0;
    friend bool operator==(const Key&, const Key&) = default;
  };
  struct Entry {
    Key key;
    Ref result;
    uint32_t possible = 0;
  };

  template <class Work>
  const Entry& remembered(Question question, const Node& first, uint64_t second, uint64_t letters, const Work& work);
  Ref state(RunPairs summary);
  Ref intern(Node node);

  const LazyCode& code_;
  Summaries summaries_;
  Outlooks outlooks_;
  uint64_t budget_;
  uint64_t bytes_ = 0;
  uint64_t serials_ = 0;
  uint64_t misses_ = 0;
  std::vector<Entry> entries_;  // direct-mapped
  std::unordered_multimap<uint64_t, Ref> nodes_;
  Ref initial_;
  Ref top_level_;
};

}  // namespace nwp::runtime
