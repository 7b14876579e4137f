#pragma once

#include <boost/intrusive/list.hpp>
#include <optional>
#include <unordered_set>

#include "runtime/live/held_trace.h"
#include "runtime/live/history.h"
#include "runtime/live/live_options.h"
#include "runtime/live/trace_table.h"

namespace nwp::runtime {

class Court;

using TraceKeys = std::unordered_set<TraceKey, TraceKey::Hasher>;

// Gathers spans into traces, and decides when each is settled: judged, or given up as undecided. It has no clock of its
// own, and the times that `add` gets never go back, so the same calls always give the same outcomes.
//
// Each span that is added ends in one of three ways: in a settled trace, as a repeat of a span in one, or as late.
class Assembler {
 public:
  // When and where the first span of a trace came.
  struct Start {
    Millis time;
    int64_t offset = 0;
  };

  Assembler(const LiveOptions& options, uint64_t history_bytes, Court& court);
  Assembler(const Assembler&) = delete;
  Assembler& operator=(const Assembler&) = delete;
  ~Assembler();

  // The most that `add` can make bytes() grow.
  static size_t cost_of(const Arrival& arrival) { return kBytesPerTrace + HeldTrace::cost_of(arrival); }
  // Makes a later `add` faster.
  void prefetch(TraceKey key) const {
    held_.prefetch(key);
    judged_.prefetch(key);
  }
  // Returns whether it starts a trace.
  bool add(const Arrival& arrival, Start at);
  // Settles the traces whose time has come.
  void advance(Millis now);
  std::optional<Millis> next_deadline() const;

  // Judges every trace, whole or not.
  void judge_all();
  // Judges the whole traces without waiting for them to be quiet.
  void judge_whole();
  // Gives up the trace that started first. `occasion` begins the reason.
  void give_up_oldest(std::string_view occasion);
  void give_up_all(std::string_view occasion);

  // These spans belong to a trace that an earlier reader settled.
  void inherit(const Arrival& arrival) { inherited_.add(arrival.key, spans_of(arrival)); }
  bool is_inherited(TraceKey key) const { return inherited_.knows(key); }
  void forget_inherited() { inherited_ = TraceHistory(UINT64_MAX); }
  // Drops all held traces with no word, for a caller that can add their spans again.
  void release(TraceKeys& dropped);

  bool has_met(TraceKey key) const;
  std::optional<Start> oldest() const;
  size_t bytes() const { return bytes_; }

 private:
  using Hook = boost::intrusive::list_member_hook<boost::intrusive::link_mode<boost::intrusive::auto_unlink>>;

  struct Entry {
    static void* operator new(size_t /*size*/) { return take_chunk(); }
    static void operator delete(void* entry) { free_chunk(entry); }

    Entry(const Arrival& first, Start at) : trace(first), start(at) {}

    HeldTrace trace;
    Start start;
    Millis last{};
    Hook by_age;
    Hook by_quiet;  // unlinked once it was found quiet but not whole
  };
  template <Hook Entry::* Member>
  using Queue = boost::intrusive::list<Entry, boost::intrusive::member_hook<Entry, Hook, Member>,
                                       boost::intrusive::constant_time_size<false>>;

  static_assert(sizeof(Entry) <= kChunkBytes);
  // With what the table needs for it.
  static constexpr size_t kBytesPerTrace = kChunkBytes + 48;

  // They are valid until the court next unpacks a trace.
  const SpanRecord* spans_of(const Arrival& arrival);
  void judge_if_whole(Entry& entry);
  // It was the last to be examined.
  void judge(Entry& entry);
  HeldTrace remove(Entry& entry);

  const LiveOptions& options_;
  Court& court_;
  TraceTable<Entry> held_;
  Queue<&Entry::by_age> by_age_;
  Queue<&Entry::by_quiet> by_quiet_;
  size_t bytes_ = 0;
  TraceHistory judged_;
  // Apart, so that the many judged traces do not push these out. A root that comes after the rest of its trace was
  // given up would look like a whole trace.
  TraceHistory undecided_;
  TraceHistory inherited_{UINT64_MAX};
};

}  // namespace nwp::runtime
