#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace nwp::runtime {

struct ClockUnit {
  std::string_view symbol;
  std::string_view name;
  int scale;  // it is ten to this power in nanoseconds
};

inline constexpr ClockUnit kClockUnits[] = {
    {"ns", "nanoseconds", 0}, {"us", "microseconds", 3}, {"ms", "milliseconds", 6}, {"s", "seconds", 9}};

// The unit in which the JSON number `text` is a Unix time of these years, or null.
const ClockUnit* likely_unit(std::string_view text);

// Nanoseconds since 1970 for an ISO 8601 date and time, which is in UTC if it has no offset. Nothing if `text` is not
// one, or is out of range.
std::optional<int64_t> parse_iso_time(std::string_view text);

}  // namespace nwp::runtime
