#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/live/live_options.h"

namespace nwp::runtime {

// Where the next reader of a partition goes on. It is committed as an offset and its metadata, which is a stored
// format that docs/scale.md describes:
//
//   nwp 1 offset=900 from=120 seen=1000 clock=1700000000000
struct Bookmark {
  static constexpr int kFormatVersion = 1;

  int64_t offset = 0;  // every trace with a record before it is settled
  int64_t from = 0;    // those that matter to later records have one at or after this
  int64_t seen = 0;    // all before this had been read
  Millis clock{};      // the partition's time at `offset`

  bool operator==(const Bookmark&) const = default;
  std::string metadata() const;
};

// Nothing if another program wrote it, or moved the offset. Throws InputError if it has a later version.
std::optional<Bookmark> parse_bookmark(int64_t offset, std::string_view metadata);

}  // namespace nwp::runtime
