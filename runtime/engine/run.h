#pragma once

#include <cstdint>
#include <memory>
#include <set>

#include "runtime/engine/core.h"
#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"
#include "runtime/values/engine.h"

namespace nwp::runtime {

class StepMemo;

// What the runs of one thread share: the program, caches and totals.
class Session {
 public:
  static constexpr uint64_t kDefaultCacheBytes = LazyEngine::kDefaultCacheBytes;

  // `cache_bytes` bounds the steps that are remembered.
  Session(const Program& program, Detail detail, uint64_t cache_bytes = kDefaultCacheBytes,
          uint64_t most_remembered_bytes = ValueEngine::kDefaultMostBytes);
  ~Session();

  // How many nodes each of PropertyInfo::filters selected, by property. All runs must have finished.
  std::vector<std::vector<uint64_t>> applied();

 private:
  friend class Run;

  const Program& program_;
  Detail detail_;
  std::unique_ptr<StepMemo> memo_;
  std::unique_ptr<LazyEngine> lazy_engine_;
  std::unique_ptr<ValueEngine> value_engine_;
  std::vector<uint32_t> tallies_;  // their machines
  std::vector<uint64_t> counts_;   // by machine
  std::vector<bool> is_split_;     // by property: several queries look for its offenders
};

// Events of one trace, each with a row of `width` values.
struct EventBatch {
  const EventKind* kinds;
  const Value* values;
  size_t width;
  const Place* places;
  size_t count;

  EventBatch after(size_t taken) const {
    return {kinds + taken, values + taken * width, width, places + taken, count - taken};
  }
};

class Tracker;

// Judges one trace at a time. Throws std::bad_alloc when memory runs out.
class Run {
 public:
  Run(Session& session, Listener& listener);
  ~Run();

  // Begins a trace and reports what is certain before any event. A finished run may start again, and keeps its memory.
  void start();
  // `values` has an entry for each of Program::fields.
  void feed(EventKind kind, const Value* values, Place place) {
    place_ = place;
    const Alert alert = code_.steps[static_cast<size_t>(kind)](core_.get(), values, place);
    if (alert != 0) attend(kind, values, alert);
  }
  // Feeds some of the first events, none of which gives the listener anything, and returns their number.
  size_t feed_quiet(const EventBatch& batch);
  bool has_quiet_feed() const;
  // The trace has ended: reports the remaining verdicts and offenders.
  void finish();

  uint64_t events() const { return core_->events; }
  uint64_t depth() const { return (core_->top - core_->base) / code_.frame_bytes; }
  uint64_t undecided() const { return core_->undecided; }  // properties with no verdict yet

 private:
  void attend(EventKind kind, const Value* values, Alert alert);
  void settle(EventKind kind, const Value* values, Alert alert);
  void finish_as_before(std::span<const uint32_t> holding);
  void finish_anew();
  void close_trackers();
  void report(bool at_end);
  void report_verdict(uint64_t machine);
  Verdict explained(Verdict verdict, uint64_t machine);
  std::vector<Reason> reasons_of(uint64_t machine);
  std::optional<uint32_t> failed_part(uint64_t machine);
  std::optional<Offender> offender_of(uint64_t property);

  Session& session_;
  Listener& listener_;
  const Code& code_;
  std::unique_ptr<Core, void (*)(Core*)> core_;
  std::vector<Tracker> trackers_;
  std::vector<Conviction> convictions_;             // by the latest event
  std::set<std::pair<uint64_t, uint64_t>> listed_;  // properties and offenders, where two queries could find one
  Verdict plain_verdict_;  // reused, since short traces with many properties are mostly verdicts
  Place place_ = 0;
  uint64_t reported_undecided_ = 0;
  bool has_tracked_ = false;
  bool stopped_ = false;
};

}  // namespace nwp::runtime
