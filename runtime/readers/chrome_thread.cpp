#include "runtime/readers/chrome_thread.h"

#include <algorithm>
#include <cstddef>

#include "runtime/parallel/cores.h"
#include "runtime/parallel/relay.h"

namespace nwp::runtime {
namespace {

using Phase = ChromeRecord::Phase;
using Records = std::vector<ChromeRecord*>;

static_assert(offsetof(ChromeRecord, phase) + sizeof(Phase) == ChromeRecord::kRowOffset);

// One event, or a note if it has no record.
struct NestedEvent {
  ChromeRecord* record = nullptr;
  ChromeRecord* end_record = nullptr;  // of a return, if it has one
  int64_t time = 0;
  EventKind kind = EventKind::Event;
  Note note = {};
};

class Nester {
 public:
  Nester(const ChromeThread& thread, int64_t enclosing_end)
      : marks_(thread.marks), completes_(thread.completes), enclosing_end_(enclosing_end) {}

  // Replaces `events` with about `count` further ones, or with none at the end.
  void nest(size_t count, std::vector<NestedEvent>& events) {
    events_.swap(events);
    events_.clear();
    while (events_.size() < count && !is_finished_) {
      if (complete_ != completes_.end() && (mark_ == marks_.end() || complete_comes_first())) {
        take(**complete_++);
      } else if (mark_ != marks_.end()) {
        take(**mark_++);
      } else {
        finish();
      }
    }
    events_.swap(events);
  }

 private:
  struct OpenSlice {
    ChromeRecord* start;
    int64_t end;
    bool awaits_end_record;
    ChromeRecord* end_record = nullptr;  // its E came while a child that ends later was open
  };

  bool complete_comes_first() {
    const ChromeRecord& mark = **mark_;
    if ((*complete_)->time != mark.time) return (*complete_)->time < mark.time;
    for (next_instant_ = std::max(next_instant_, mark_);
         next_instant_ != marks_.end() && (*next_instant_)->time == mark.time; ++next_instant_) {
      if ((*next_instant_)->phase == Phase::End) after_ends_ = next_instant_ + 1;
    }
    return mark_ >= after_ends_ && (mark.phase != Phase::Begin || mark.end < (*complete_)->end);
  }

  void finish() {
    is_finished_ = true;
    close_ended(ChromeRecord::kNever - 1);
    if (enclosing_end_ == ChromeRecord::kNever) return;
    for (OpenSlice& slice : open_) {
      if (slice.end != ChromeRecord::kNever) continue;
      slice.end = enclosing_end_;
      note(Note::InheritedEnd);
    }
    close_ended(enclosing_end_);
  }

  void take(ChromeRecord& record) {
    close_ended(record.time, record.phase == Phase::LastChild ? &record : nullptr);
    if (record.phase == Phase::End) return take_end(record, false);
    if (record.phase >= Phase::Instant) [[unlikely]] {
      if (record.phase == Phase::Instant) return feed(EventKind::Event, record);
      if (record.phase == Phase::OuterEnd) return take_end(record, true);
      if (record.phase == Phase::Stray) return note(Note::ForeignEnd);
    }
    const int64_t parent_end = open_.empty() ? ChromeRecord::kNever : open_.back().end;
    const bool ends = record.end != ChromeRecord::kNever;
    if (ends && record.end > parent_end) note(Note::Overhang);
    if (!ends && parent_end != ChromeRecord::kNever) note(Note::InheritedEnd);
    const bool awaits = ends && record.phase == Phase::Begin;
    if (awaits) awaiting_.push_back(open_.size());
    open_.push_back({&record, ends ? record.end : parent_end, awaits});
    feed(EventKind::Call, record);
  }

  void take_end(ChromeRecord& record, bool crossing) {
    if (!awaiting_.empty()) {
      auto closed = awaiting_.end() - 1;
      while (crossing && closed != awaiting_.begin() && open_[*closed].start->place != static_cast<Place>(record.end))
        --closed;
      OpenSlice& slice = open_[*closed];
      awaiting_.erase(closed);
      slice.awaits_end_record = false;
      slice.end_record = &record;
      close_ended(record.time);
    } else if (open_.empty() && enclosing_end_ == ChromeRecord::kNever) {
      feed(EventKind::Return, record);
    } else {
      note(Note::StrayEnd);
    }
  }

  // A slice that ends just now stays open for a `last_child` that was written before it.
  void close_ended(int64_t now, const ChromeRecord* last_child = nullptr) {
    while (!open_.empty() && !open_.back().awaits_end_record && open_.back().end <= now) {
      const OpenSlice slice = open_.back();
      if (last_child != nullptr && slice.end == now && slice.start->place > last_child->place) return;
      open_.pop_back();
      events_.push_back({slice.start, slice.end_record, slice.end, EventKind::Return});
    }
  }

  void feed(EventKind kind, ChromeRecord& record) { events_.push_back({&record, nullptr, record.time, kind}); }
  void note(Note kind) { events_.push_back({.note = kind}); }

  const Records& marks_;
  const Records& completes_;
  int64_t enclosing_end_;
  Records::const_iterator mark_ = marks_.begin();
  Records::const_iterator complete_ = completes_.begin();
  Records::const_iterator after_ends_ = mark_;  // past the last E at the instant of the current mark
  Records::const_iterator next_instant_ = mark_;
  bool is_finished_ = false;
  std::vector<NestedEvent> events_;
  std::vector<OpenSlice> open_;
  std::vector<size_t> awaiting_;  // the open slices whose E is still to come
};

// What is left of a thread.
struct RestOfThread {
  const ChromeThread& thread;
  Nester nester;
  size_t next_mark = 0;  // if it nests plainly
};

// Takes a few events of a thread, unpacks their values, and feeds them.
class EventRunner final : public Runner {
 public:
  EventRunner(RestOfThread& rest, size_t count, const Reading& reading, const Rows& rows, TraceSink& trace)
      : rest_(rest),
        most_(count),
        in_(reading),
        rows_(rows),
        trace_(trace),
        time_fields_(reading.fields.with_key("time")),
        has_plain_times_(std::ranges::all_of(
            time_fields_, [&](uint32_t field) { return reading.fields[field].type == FieldType::Int; })) {}

  bool claim() override {
    if (!rest_.thread.nests_plainly) {
      rest_.nester.nest(most_, events_);
      return !events_.empty();
    }
    marks_ = std::span(rest_.thread.marks).subspan(rest_.next_mark);
    marks_ = marks_.first(std::min(most_, marks_.size()));
    rest_.next_mark += marks_.size();
    return !marks_.empty();
  }

  bool prepare() override {
    const size_t count = std::max(marks_.size(), events_.size());
    kinds_.resize(count);
    places_.resize(count);
    times_.resize(count);
    values_.resize(count * width_);
    clear(values_);
    size_t at = 0;
    for (ChromeRecord* mark : marks_) {
      static constexpr EventKind kKinds[] = {EventKind::Call, EventKind::Return, EventKind::Event, EventKind::Event};
      rows_.overlay(mark->begin()->row(), &values_[at * width_]);
      load(at++, kKinds[static_cast<size_t>(mark->phase)], *mark, mark->time);
    }
    for (const NestedEvent& event : events_) {
      if (event.end_record != nullptr) rows_.overlay(event.record->row(), &values_[at * width_]);
      if (event.record != nullptr)
        load(at++, event.kind, event.end_record != nullptr ? *event.end_record : *event.record, event.time);
    }
    loaded_ = at;
    return true;
  }

  void commit() override {
    size_t fed = 0;
    size_t notes = 0;
    for (size_t at = 0; loaded_ < events_.size() && at < events_.size(); ++at) {
      if (events_[at].record != nullptr) continue;
      feed(fed, at - notes);
      fed = at - notes++;
      in_.sink.note(events_[at].note);
    }
    feed(fed, loaded_);
  }

 private:
  [[gnu::always_inline]] void load(size_t at, EventKind kind, ChromeRecord& record, int64_t time) {
    Value* values = &values_[at * width_];
    kinds_[at] = kind;
    places_[at] = record.place;
    times_[at] = time;
    rows_.overlay(record.row(), values);
    for (const uint32_t field : time_fields_) values[field] = {.integer = time, .present = 1};
  }

  void feed(size_t from, size_t to) {
    if (has_plain_times_)
      return trace_.feed_all(EventBatch{kinds_.data(), values_.data(), width_, places_.data(), to}.after(from));
    for (size_t at = from; at < to; ++at) {
      in_.fields.convert(time_fields_, times_[at], digits_, &values_[at * width_]);
      trace_.feed(kinds_[at], &values_[at * width_], places_[at]);
    }
  }

  RestOfThread& rest_;
  size_t most_;
  const Reading& in_;
  const Rows& rows_;
  TraceSink& trace_;
  size_t width_ = in_.fields.size();
  Fields::Indices time_fields_;
  bool has_plain_times_;
  std::span<ChromeRecord* const> marks_;  // one of these two is what was claimed
  std::vector<NestedEvent> events_;
  size_t loaded_ = 0;
  std::vector<EventKind> kinds_;
  std::vector<Place> places_;
  std::vector<int64_t> times_;
  std::vector<Value> values_;
  std::string digits_;
};

}  // namespace

void replay(const ChromeThread& thread, const Reading& reading, const Rows& rows, TraceSink& trace,
            int64_t enclosing_end) {
  constexpr size_t kEventsOfOneThread = 128;
  const size_t count = 1 + reading.options.part_bytes / 128;
  const size_t threads =
      thread.marks.size() + thread.completes.size() > 8 * count ? thread_count(reading.options.jobs) : 1;
  RestOfThread rest = {thread, {thread, enclosing_end}};
  run_relay<EventRunner>(threads, rest, threads > 1 ? count : kEventsOfOneThread, reading, rows, trace);
}

}  // namespace nwp::runtime
