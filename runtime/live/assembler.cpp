#include "runtime/live/assembler.h"

#include "runtime/live/court.h"

namespace nwp::runtime {

Assembler::Assembler(const LiveOptions& options, uint64_t history_bytes, Court& court)
    : options_(options), court_(court), judged_(history_bytes / 4 * 3), undecided_(history_bytes / 4) {}

Assembler::~Assembler() {
  while (!by_age_.empty()) remove(by_age_.front());
}

bool Assembler::add(const Arrival& arrival, Start at) {
  LiveCounts& counts = court_.counts();
  Entry* found = held_.find(arrival.key);
  const bool is_new = found == nullptr;
  if (is_new) {
    for (TraceHistory* history : {&judged_, &undecided_, &inherited_}) {
      if (!history->knows(arrival.key)) continue;
      if (const uint64_t late = history->add_unknown(arrival.key, spans_of(arrival)))
        court_.report_late(arrival.name(), late);
      return false;
    }
    found = &held_.insert(std::make_unique<Entry>(arrival, at));
    by_age_.push_back(*found);
    ++counts.held_traces;
  }
  Entry& entry = *found;
  const size_t before = entry.trace.bytes();
  entry.trace.add(arrival);
  const size_t growth = entry.trace.bytes() - before + (is_new ? kBytesPerTrace : 0);
  bytes_ += growth;
  counts.held_bytes += growth;
  entry.last = at.time;
  entry.by_quiet.unlink();
  by_quiet_.push_back(entry);
  return is_new;
}

void Assembler::advance(Millis now) {
  while (!by_quiet_.empty() && by_quiet_.front().last + options_.quiet_time <= now) {
    Entry& entry = by_quiet_.front();
    entry.by_quiet.unlink();
    // Traces wait so long that they leave the caches.
    if (auto next = by_quiet_.begin(); next != by_quiet_.end()) {
      prefetch(next->trace.key());
      next->trace.packed().prefetch();
      if (++next != by_quiet_.end()) prefetch_bytes(&*next, sizeof(Entry));
    }
    // After a leap of the clock, it may have grown too old before it grew quiet.
    if (entry.last + options_.quiet_time <= entry.start.time + options_.max_trace_age) judge_if_whole(entry);
  }
  while (!by_age_.empty() && by_age_.front().start.time + options_.max_trace_age <= now) {
    give_up_oldest(concat("after --max-trace-age ", duration_text(options_.max_trace_age)));
  }
}

std::optional<Millis> Assembler::next_deadline() const {
  if (by_age_.empty()) return std::nullopt;
  const Millis too_old = by_age_.front().start.time + options_.max_trace_age;
  return by_quiet_.empty() ? too_old : std::min(too_old, by_quiet_.front().last + options_.quiet_time);
}

void Assembler::judge_if_whole(Entry& entry) {
  if (court_.examine(entry.trace).empty() || entry.trace.flaw() != nullptr) judge(entry);
}

void Assembler::judge(Entry& entry) {
  (entry.trace.flaw() != nullptr ? undecided_ : judged_).add(entry.trace.key(), court_.examined_spans());
  court_.judge(remove(entry));
}

void Assembler::judge_all() {
  while (!by_age_.empty()) {
    court_.examine(by_age_.front().trace);
    judge(by_age_.front());
  }
}

void Assembler::judge_whole() {
  for (auto entry = by_age_.begin(); entry != by_age_.end();) judge_if_whole(*entry++);
}

void Assembler::give_up_oldest(std::string_view occasion) {
  Entry& entry = by_age_.front();
  const std::string lack = court_.examine(entry.trace);
  undecided_.add(entry.trace.key(), court_.examined_spans());
  court_.report_undecided(remove(entry),
                          concat(occasion, ", ", lack.empty() ? "it had not yet been quiet for --quiet-time" : lack));
}

void Assembler::give_up_all(std::string_view occasion) {
  while (!by_age_.empty()) give_up_oldest(occasion);
}

const SpanRecord* Assembler::spans_of(const Arrival& arrival) {
  ChunkChain packed;
  arrival.append_to(packed);
  return court_.unpack(packed);
}

void Assembler::release(TraceKeys& dropped) {
  while (!by_age_.empty()) dropped.insert(remove(by_age_.front()).key());
}

HeldTrace Assembler::remove(Entry& entry) {
  HeldTrace trace = std::move(entry.trace);
  held_.extract(trace.key());
  bytes_ -= kBytesPerTrace + trace.bytes();
  court_.counts().held_bytes -= kBytesPerTrace + trace.bytes();
  --court_.counts().held_traces;
  return trace;
}

bool Assembler::has_met(TraceKey key) const {
  return held_.find(key) != nullptr || judged_.knows(key) || undecided_.knows(key);
}

std::optional<Assembler::Start> Assembler::oldest() const {
  return by_age_.empty() ? std::nullopt : std::optional(by_age_.front().start);
}

}  // namespace nwp::runtime
