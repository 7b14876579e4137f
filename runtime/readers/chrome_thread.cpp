#include "runtime/readers/chrome_thread.h"

#include <algorithm>
#include <cstddef>

namespace nwp::runtime {
namespace {

using Phase = ChromeRecord::Phase;
using Records = std::vector<ChromeRecord*>;

static_assert(offsetof(ChromeRecord, phase) + sizeof(Phase) == ChromeRecord::kRowOffset);

class Nester {
 public:
  Nester(const Reading& reading, const Rows& rows, TraceSink& trace, int64_t enclosing_end)
      : in_(reading),
        enclosing_end_(enclosing_end),
        rows_(rows),
        trace_(trace),
        time_fields_(reading.fields.with_key("time")),
        values_(reading.fields.size()) {}

  void merge(const Records& marks, const Records& completes) {
    auto complete = completes.begin();
    auto after_ends = marks.begin();  // past the last E at the instant of the current mark
    auto next_instant = marks.begin();
    for (auto mark = marks.begin(); mark != marks.end(); ++mark) {
      for (; complete != completes.end() && (*complete)->time <= (*mark)->time; ++complete) {
        if ((*complete)->time == (*mark)->time) {
          for (next_instant = std::max(next_instant, mark);
               next_instant != marks.end() && (*next_instant)->time == (*mark)->time; ++next_instant) {
            if ((*next_instant)->phase == Phase::End) after_ends = next_instant + 1;
          }
          if (mark < after_ends || ((*mark)->phase == Phase::Begin && (*mark)->end >= (*complete)->end)) break;
        }
        take(**complete);
      }
      take(**mark);
    }
    for (; complete != completes.end(); ++complete) take(**complete);
    close_ended(ChromeRecord::kNever - 1);
    if (enclosing_end_ == ChromeRecord::kNever) return;
    for (OpenSlice& slice : open_) {
      if (slice.end != ChromeRecord::kNever) continue;
      slice.end = enclosing_end_;
      in_.sink.note(Note::InheritedEnd);
    }
    close_ended(enclosing_end_);
  }

 private:
  struct OpenSlice {
    ChromeRecord* start;
    int64_t end;
    bool awaits_end_record;
    ChromeRecord* end_record = nullptr;  // its E came while a child that ends later was open
  };

  void take(ChromeRecord& record) {
    close_ended(record.time, record.phase == Phase::LastChild ? &record : nullptr);
    if (record.phase == Phase::End) return take_end(record, false);
    if (record.phase >= Phase::Instant) [[unlikely]] {
      if (record.phase == Phase::Instant) return feed(EventKind::Event, record);
      if (record.phase == Phase::OuterEnd) return take_end(record, true);
      if (record.phase == Phase::Stray) return in_.sink.note(Note::ForeignEnd);
    }
    const int64_t parent_end = open_.empty() ? ChromeRecord::kNever : open_.back().end;
    const bool ends = record.end != ChromeRecord::kNever;
    if (ends && record.end > parent_end) in_.sink.note(Note::Overhang);
    if (!ends && parent_end != ChromeRecord::kNever) in_.sink.note(Note::InheritedEnd);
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
      in_.sink.note(Note::StrayEnd);
    }
  }

  // A slice that ends just now stays open for a `last_child` that was written before it.
  void close_ended(int64_t now, const ChromeRecord* last_child = nullptr) {
    while (!open_.empty() && !open_.back().awaits_end_record && open_.back().end <= now) {
      const OpenSlice slice = open_.back();
      if (last_child != nullptr && slice.end == now && slice.start->place > last_child->place) return;
      open_.pop_back();
      clear(values_);
      rows_.overlay(slice.start->row(), values_.data());
      if (slice.end_record != nullptr) rows_.overlay(slice.end_record->row(), values_.data());
      feed_values(EventKind::Return, slice.end, (slice.end_record != nullptr ? slice.end_record : slice.start)->place);
    }
  }

  void feed(EventKind kind, ChromeRecord& record) {
    clear(values_);
    rows_.overlay(record.row(), values_.data());
    feed_values(kind, record.time, record.place);
  }

  void feed_values(EventKind kind, int64_t time, Place place) {
    in_.fields.convert(time_fields_, time, digits_, values_.data());
    trace_.feed(kind, values_.data(), place);
  }

  const Reading& in_;
  int64_t enclosing_end_;
  const Rows& rows_;
  TraceSink& trace_;
  Fields::Indices time_fields_;
  std::vector<Value> values_;
  std::string digits_;
  std::vector<OpenSlice> open_;
  std::vector<size_t> awaiting_;  // the open slices whose E is still to come
};

}  // namespace

void replay(const ChromeThread& thread, const Reading& reading, const Rows& rows, TraceSink& trace,
            int64_t enclosing_end) {
  Nester(reading, rows, trace, enclosing_end).merge(thread.marks, thread.completes);
}

}  // namespace nwp::runtime
