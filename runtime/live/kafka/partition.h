#pragma once

#include <deque>
#include <functional>

#include "runtime/live/assembler.h"
#include "runtime/live/intake.h"
#include "runtime/live/kafka/bookmark.h"

// The traces of one partition, and how a reader can stop anywhere and another go on. It knows nothing of the client.
//
// The committed offset is the first record of the oldest trace that is held. Other traces straddle it:
//
//   record  0  1  2  3  4
//   trace   A  B  A  B  A      A is judged and B is held, so the offset is 1
//
// A reader that began at 1 would take records 2 and 4 for the whole of A. So it begins earlier, at Bookmark::from, and
// up to the offset only notes which traces it meets. It inherits those as settled.
//
// The invariant: a trace is held only if all its records are at or after the offset, and any other trace with such a
// record has one in [from, offset). That needs no list of traces, since none is held longer than --max-trace-age.
namespace nwp::runtime {

struct KafkaRecord {
  int64_t offset = 0;
  Millis time{};
  std::string_view key;
  std::string_view value;
};

class Partition {
 public:
  // What the partitions of a monitor share.
  struct Surroundings {
    const LiveOptions& options;
    Intake& intake;
    Court& court;
    std::function<void(const Partition&, const KafkaRecord&, const InputError&)> on_unreadable;
    std::function<void(const Partition&, const KafkaRecord&, const Arrival&)> on_new_trace;
  };

  // Its records must come in order, from position().
  Partition(int32_t number, const Bookmark& inherited, uint64_t history_bytes, const Surroundings& surroundings);

  void take(const KafkaRecord& record);
  // There is no record from position() up to `end`, and none after it yet.
  void reach_end(int64_t end);
  // It is known to have stayed at its end for this much longer.
  void stay_idle(Millis time);
  // Its writers may have been cut off as well, so the time spent idle proves nothing.
  void lose_contact() { idle_ = {}; }

  // Frees all that is held, and moves position() back to where it can be read again.
  void shed();
  // Judges the whole traces if it is at its end, and gives up the rest, which stay ahead of the bookmark.
  void close();
  // Nothing while it is still before the inherited offset. All its verdicts must be written before this is committed.
  std::optional<Bookmark> bookmark();

  int32_t number() const { return number_; }
  int64_t position() const { return position_; }
  int64_t inherited_offset() const { return inherited_.offset; }
  bool is_at_end() const { return at_end_; }
  bool is_closed() const { return closed_; }
  bool is_rereading() const { return position_ < frontier_; }
  Assembler& assembler() { return assembler_; }
  const Assembler& assembler() const { return assembler_; }

 private:
  // A place where a later reader might begin, with the time and the bytes of all before it.
  struct Landmark {
    int64_t offset;
    Millis clock;
    uint64_t bytes;
  };

  std::span<const Arrival> decode(std::string_view value) const;
  void take_arrival(const KafkaRecord& record, const Arrival& arrival, bool again);
  void pass_landmark(const KafkaRecord& record);
  int64_t earliest_needed(int64_t offset, Millis clock);

  int32_t number_;
  Bookmark inherited_;
  const Surroundings& around_;
  Assembler assembler_;
  int64_t position_;
  int64_t frontier_;   // the furthest position so far
  TraceKeys dropped_;  // by `shed`; before the frontier, only their spans are taken
  Millis clock_{};     // the latest timestamp so far
  Millis idle_{};
  uint64_t bytes_read_ = 0;
  std::deque<Landmark> landmarks_;
  bool at_end_ = false;
  bool closed_ = false;
  std::optional<Bookmark> final_;
};

}  // namespace nwp::runtime
