#pragma once

#include <cstdint>
#include <optional>
#include <string>

// Times for people to read.
namespace nwp::runtime {

// Wide enough for the difference of any two times.
using Nanoseconds = __int128;

inline constexpr int kEveryDigit = 30;

// "1.25 ms". It is rounded to `digits` significant ones, but keeps all before the point.
std::string duration_text(Nanoseconds length, int digits = 3);

// Whether it is too large to be anything but a time since 1970.
inline bool is_date(Nanoseconds time) { return time >= 100'000'000'000'000'000; }

// "2023-11-14T22:13:20.123Z"
std::string date_text(int64_t time);

// A date; or else a small time as it is, and a large one as an offset from `start`. It is exact.
std::string time_text(int64_t time, std::optional<int64_t> start);

}  // namespace nwp::runtime
