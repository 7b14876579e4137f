#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/program.h"
#include "runtime/input/encoding.h"
#include "runtime/input/limits.h"
#include "runtime/input/window.h"
#include "runtime/json/vectors.h"
#include "runtime/readers/format_table.h"
#include "runtime/readers/times.h"

namespace nwp::runtime {

// "events, chrome, …"
std::string format_names();

// What becomes of a record of a log that has no known kind.
enum class OtherRecords : uint8_t { Refuse, Event, Skip };

// How a log in the `events` format spells its structure.
struct EventSpelling {
  // In the order of EventKind.
  static constexpr std::string_view kWords[] = {"call", "return", "event", "end"};

  std::string kind_key = "kind";
  std::string trace_key = "trace";
  // The values of the kind key that mean each of kWords. An empty list means the word itself.
  std::vector<std::string> kinds[4];
  OtherRecords others = OtherRecords::Refuse;
  const ClockUnit* unit = nullptr;  // of `time`, if the rules say
  bool customized = false;
};

struct ReadOptions {
  std::optional<Format> format;      // or else the content decides
  std::optional<Encoding> encoding;  // for a file with no byte-order mark
  bool with_events = false;
  bool with_attributes = false;
  bool with_links = false;
  bool with_async = false;
  bool with_threads = false;
  bool with_mixed = false;
  EventSpelling spelling;
  Limits limits;

  // These change the speed and never the result. With no vectors, readers take none of their fast paths.
  std::optional<Vectors> vectors = best_vectors();
  size_t window_bytes = Window::kUsualCapacity;
  uint64_t jobs = 1;              // threads; 0 for as many as are of use
  size_t part_bytes = 256 << 10;  // the unit of what one thread reads at a time

  // Applies one option of an `input` item. Returns false if there is no such option, or it cannot have that value.
  bool set(std::string_view name, std::string_view value);
};

}  // namespace nwp::runtime
