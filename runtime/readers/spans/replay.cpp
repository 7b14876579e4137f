// Feeds the traces of a store to its sink.
#include "runtime/parallel/cores.h"
#include "runtime/parallel/relay.h"
#include "runtime/readers/spans/player.h"
#include "runtime/readers/spans/store.h"

namespace nwp::runtime {
namespace {

constexpr size_t kPrefetchBytes = 64 << 10;

// The traces that are still to be played.
struct Backlog {
  const std::deque<SpanStore::Trace>& traces;
  bool has_one_trace;
  size_t next = 0;
};

// Lays out a few traces at a time, and then plays them.
class TraceRunner final : public Runner {
 public:
  template <class... PlayerArguments>
  TraceRunner(Backlog& backlog, size_t count, const ReadOptions& options, Sink& sink,
              const PlayerArguments&... arguments)
      : backlog_(backlog), sink_(sink), skipped_(count) {
    while (players_.size() < count) players_.emplace_back(arguments..., sink);
    if (!options.vectors) std::ranges::for_each(players_, &SpanPlayer::avoid_batches);
  }

  bool claim() override {
    first_ = backlog_.next;
    count_ = std::min(players_.size(), backlog_.traces.size() - first_);
    backlog_.next += count_;
    return count_ > 0;
  }

  bool prepare() override {
    for (size_t at = 0; at < count_; ++at) {
      const SpanStore::Trace& trace = backlog_.traces[first_ + at];
      uint64_t reports = 0;
      bool spoiled = trace.flaw != nullptr;
      for (const SpanRecord* span = trace.latest; span != nullptr; span = span->next) {
        ++reports;
        spoiled |= flaw_around(*span) != nullptr;
        // The traces that come next mostly lie a little further on.
        __builtin_prefetch(reinterpret_cast<const char*>(span) + kPrefetchBytes);
        __builtin_prefetch(reinterpret_cast<const char*>(span + 1) + kPrefetchBytes);
      }
      skipped_[at] = spoiled || reports == 0 ? std::optional(reports) : std::nullopt;
      if (!skipped_[at]) players_[at].arrange(trace.latest);
    }
    return true;
  }

  void commit() override {
    for (size_t at = 0; at < count_; ++at) {
      if (const std::optional<uint64_t> reports = skipped_[at]) {
        sink_.note(Note::RecordOfSpoiledTrace, *reports);
      } else {
        players_[at].play(backlog_.traces[first_ + at].name, backlog_.has_one_trace);
      }
    }
  }

 private:
  Backlog& backlog_;
  Sink& sink_;
  std::deque<SpanPlayer> players_;
  std::vector<std::optional<uint64_t>> skipped_;  // the spans of a trace that is not played
  size_t first_ = 0;
  size_t count_ = 0;
};

}  // namespace

void SpanStore::replay(const ReadOptions& options) {
  size_t distinct = 0;
  for (const Trace& trace : traces_) {
    if (trace.same_as != nullptr && trace.flaw != nullptr) trace.same_as->flaw = trace.flaw;
    distinct += trace.same_as == nullptr ? 1 : 0;
  }
  Backlog backlog = {traces_, distinct == 1};
  const size_t batch = 1 + options.part_bytes / 8192;
  const size_t threads = traces_.size() >= 16 * batch && !fields_.on_lookup ? thread_count(options.jobs) : 1;
  run_relay<TraceRunner>(threads, backlog, threads > 1 ? batch : 1, options, sink_, fields_, ids_, files_);
}

}  // namespace nwp::runtime
