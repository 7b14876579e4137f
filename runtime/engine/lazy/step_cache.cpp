#include "runtime/engine/lazy/step_cache.h"

#include "runtime/engine/constants.h"

namespace nwp::runtime {
namespace {

constexpr uint64_t kBytesAroundNode = 240;
constexpr uint64_t kBytesAroundProspect = 80;

}  // namespace

StepCache::StepCache(const LazyCode& code, uint64_t bytes)
    : code_(code), summaries_(code), outlooks_(code), budget_(bytes), entries_(1) {
  initial_ = state(summaries_.initial());
  top_level_ = intern({.outlook = outlooks_.top_level()});
}

StepCache::Ref StepCache::state(RunPairs summary) { return intern({.summary = std::move(summary)}); }

StepCache::Ref StepCache::intern(Node node) {
  uint64_t hash = 0;
  uint64_t bytes = kBytesAroundNode;
  const auto add = [&](const auto& words) {
    for (const uint64_t word : words) hash = mix(hash ^ word);
    bytes += 8 * words.size();
  };
  add(node.summary.entries);
  add(node.summary.rows);
  for (const std::vector<Prospect>& way : node.outlook) {
    for (const Prospect& prospect : way) {
      add(prospect.wanted);
      add(prospect.unwanted);
      bytes += kBytesAroundProspect;
    }
  }
  for (auto [known, end] = nodes_.equal_range(hash); known != end; ++known) {
    if (known->second->summary == node.summary && known->second->outlook == node.outlook) return known->second;
  }
  node.serial = ++serials_;
  if (node.outlook.empty()) node.possible = outlooks_.without_returns(summaries_.states(node.summary));
  bytes_ += bytes;
  return nodes_.emplace(hash, std::make_shared<const Node>(std::move(node)))->second;
}

template <class Work>
const StepCache::Entry& StepCache::remembered(Question question, const Node& first, uint64_t second, uint64_t letters,
                                              const Work& work) {
  const Key key{first.serial << 3 | static_cast<uint64_t>(question), second, letters};
  const uint64_t hash = mix(key.first + second * 0xc2b2ae3d27d4eb4f + letters * 0x165667b19e3779f9);
  if (const Entry& entry = entries_[hash & (entries_.size() - 1)]; entry.key == key) return entry;

  // The table grows while it misses, to half the budget at most, and the nodes have the rest.
  const uint64_t table_bytes = entries_.size() * sizeof(Entry);
  const bool grows = 4 * ++misses_ > entries_.size() && 4 * table_bytes <= budget_;
  const bool full = bytes_ + table_bytes > budget_;
  if (grows || full) entries_.assign(entries_.size() * (grows ? 2 : 1), {});
  if (grows) misses_ = 0;
  if (full) {
    nodes_.clear();
    bytes_ = 0;
  }
  Entry fresh{key};
  work(fresh);
  return entries_[hash & (entries_.size() - 1)] = std::move(fresh);
}

const StepCache::Ref& StepCache::after_event(const Node& state, uint32_t letter) {
  const auto work = [&](Entry& entry) {
    entry.result = this->state(summaries_.after(state.summary, code_.events[letter]));
  };
  return remembered(Question::Event, state, 0, letter, work).result;
}

const StepCache::Ref& StepCache::after_stray(const Node& state, uint32_t letter) {
  const auto work = [&](Entry& entry) {
    entry.result = this->state(summaries_.after(state.summary, code_.strays[letter]));
  };
  return remembered(Question::Stray, state, 0, letter, work).result;
}

const StepCache::Ref& StepCache::after_call(const Node& state, uint32_t letter) {
  const auto work = [&](Entry& entry) { entry.result = this->state(summaries_.entered(state.summary, letter)); };
  return remembered(Question::Call, state, 0, letter, work).result;
}

const StepCache::Ref& StepCache::after_return(const Node& left, uint32_t call, const Node& inner, uint32_t letter) {
  const auto work = [&](Entry& entry) {
    entry.result = state(summaries_.returned(left.summary, call, inner.summary, letter));
  };
  return remembered(Question::Return, left, inner.serial, uint64_t{call} << 32 | letter, work).result;
}

const StepCache::Ref& StepCache::inside(const Node& context, const Node& left, uint32_t call, const Node& inner) {
  const auto work = [&](Entry& entry) {
    entry.result = intern({.outlook = outlooks_.inside(context.outlook, left.summary, call, inner.summary)});
  };
  return remembered(Question::Inside, context, left.serial, call, work).result;
}

uint32_t StepCache::possible(const Node& context, const Node& state) {
  const auto work = [&](Entry& entry) {
    entry.possible = Outlooks::possible(context.outlook, code_, state.summary.rows);
  };
  return remembered(Question::Possible, context, state.serial, 0, work).possible;
}

}  // namespace nwp::runtime
