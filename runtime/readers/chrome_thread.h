#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "runtime/readers/readers.h"
#include "runtime/readers/rows.h"

namespace nwp::runtime {

// One record of a Chrome trace. Its row follows it in memory.
struct ChromeRecord {
  enum class Phase : uint8_t { Begin, End, Complete, Instant };
  static constexpr int64_t kNever = std::numeric_limits<int64_t>::max();

  int64_t time = 0;
  int64_t end = kNever;  // of a slice
  Place place = 0;
  Phase phase = Phase::Instant;

  static constexpr size_t kRowOffset = 25;  // the row starts in the padding
  char* row() { return reinterpret_cast<char*>(this) + kRowOffset; }
};

struct ChromeThread {
  std::string name;
  std::vector<ChromeRecord*> marks;  // B, E and instants
  std::vector<ChromeRecord*> completes;
  bool spoiled = false;
};

// Puts a thread's records in order, nests them, and feeds them to `trace`.
void replay(ChromeThread& thread, const Reading& reading, const Rows& rows, TraceSink& trace);

}  // namespace nwp::runtime
