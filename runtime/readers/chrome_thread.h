#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "runtime/readers/readers.h"
#include "runtime/readers/rows.h"

namespace nwp::runtime {

// One record of a Chrome trace. Its row follows it in memory.
struct ChromeRecord {
  // The last three are found out by put_in_order.
  enum class Phase : uint8_t {
    Begin,
    End,
    Complete,
    Instant,
    LastChild,  // an X of length 0 that belongs to a slice which ends at that instant
    Stray,      // an E that must not close the open B
    OuterEnd,   // an `e` that closes a `b` other than the innermost; `end` holds the place of that `b`
  };
  static constexpr int64_t kNever = std::numeric_limits<int64_t>::max();

  int64_t time = 0;
  int64_t end = kNever;  // of a slice; see also `begin`
  Place place = 0;       // it grows in the order of writing
  Phase phase = Phase::Instant;

  // In a thread whose marks nest plainly: the B of an E that has one, and otherwise the mark itself.
  ChromeRecord* begin() { return std::bit_cast<ChromeRecord*>(end); }

  static constexpr size_t kRowOffset = 25;  // the row starts in the padding
  char* row() { return reinterpret_cast<char*>(this) + kRowOffset; }
};

// A thread, or the async events of one category and id.
struct ChromeThread {
  std::string name;
  size_t process_size = 0;  // of the part of `name` before its colon
  bool is_async = false;
  bool spoiled = false;
  bool nests_plainly = false;        // it has only marks, and each is one event; see put_in_order
  std::vector<ChromeRecord*> marks;  // B, E and instants
  std::vector<ChromeRecord*> completes;
};

// Sorts a thread's records, and gives each B the time of its E, unless the thread nests plainly. One that is enclosed
// in a call may not.
void put_in_order(ChromeThread& thread, Sink& sink, bool may_nest_plainly);

// Nests the records of a thread that is in order, and feeds them to `trace`. If the thread lies in a call that returns
// at `enclosing_end`, all its slices end by then.
void replay(const ChromeThread& thread, const Reading& reading, const Rows& rows, TraceSink& trace,
            int64_t enclosing_end = ChromeRecord::kNever);

}  // namespace nwp::runtime
