#include "runtime/readers/times.h"

#include <chrono>

#include "runtime/json/number.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

class IsoTimeParser {
 public:
  explicit IsoTimeParser(std::string_view text) : rest_(text) {}

  std::optional<int64_t> parse() {
    const int64_t days = date();
    valid_ &= take("Tt ");
    const int64_t clock = time_of_day();
    const int64_t part = fraction();
    const __int128 whole = static_cast<__int128>(days * 86'400 + clock - offset()) * 1'000'000'000 + part;
    if (!valid_ || !rest_.empty() || whole <= INT64_MIN || whole > INT64_MAX) return std::nullopt;
    return static_cast<int64_t>(whole);
  }

 private:
  bool take(std::string_view one_of) {
    const bool found = !rest_.empty() && std::ranges::find(one_of, rest_[0]) != one_of.end();
    if (found) rest_.remove_prefix(1);
    return found;
  }
  bool at_digit() const { return !rest_.empty() && is_digit(rest_[0]); }

  int number(int digits, int most) {
    int value = 0;
    for (; digits > 0 && at_digit(); --digits, rest_.remove_prefix(1)) value = 10 * value + (rest_[0] - '0');
    valid_ &= digits == 0 && value <= most;
    return value;
  }

  int64_t date() {
    const std::chrono::year year(number(4, 9999));
    const bool extended = take("-");
    const std::chrono::month month(number(2, 12));
    valid_ &= take("-") == extended;
    const std::chrono::year_month_day day(year, month, std::chrono::day(number(2, 31)));
    valid_ &= day.ok();
    return valid_ ? std::chrono::sys_days(day).time_since_epoch().count() : 0;
  }

  // Java leaves out seconds that are zero. A leap second counts as the next one.
  int64_t time_of_day() {
    int64_t seconds = int64_t{3600} * number(2, 23);
    take(":");
    seconds += int64_t{60} * number(2, 59);
    has_seconds_ = take(":") || at_digit();
    return seconds + (has_seconds_ ? number(2, 60) : 0);
  }

  int64_t fraction() {
    if (!take(".,")) return 0;
    valid_ &= has_seconds_ && at_digit();
    int64_t nanoseconds = 0;
    for (int64_t worth = 100'000'000; at_digit(); worth /= 10, rest_.remove_prefix(1)) {
      nanoseconds += worth * (rest_[0] - '0');
    }
    return nanoseconds;
  }

  int64_t offset() {
    take(" ");
    if (rest_ == "UTC" || rest_ == "GMT") rest_ = {};
    if (rest_.empty()) return 0;
    int64_t seconds = 0;
    if (!take("Zz")) {
      const bool west = rest_[0] == '-';
      valid_ &= take("+-");
      seconds = int64_t{3600} * number(2, 23);
      if (take(":") || at_digit()) seconds += int64_t{60} * number(2, 59);
      if (west) seconds = -seconds;
    }
    // The zone's name may follow, as in "[Europe/Paris]" from Java and " CET" from Go.
    if ((rest_.starts_with('[') && rest_.ends_with(']')) || (take(" ") && std::ranges::all_of(rest_, is_letter))) {
      rest_ = {};
    }
    return seconds;
  }

  std::string_view rest_;
  bool valid_ = true;
  bool has_seconds_ = false;
};

}  // namespace

const ClockUnit* likely_unit(std::string_view text) {
  // From 2015 to 2039. A wider range would take more clocks that start at zero for dates.
  constexpr uint64_t kEarliest = 1'420'000'000;
  constexpr uint64_t kLatest = 2'200'000'000;
  for (const ClockUnit& unit : kClockUnits) {
    const std::optional<Decimal> seconds = parse_decimal(text, unit.scale - 9);
    if (seconds && !seconds->negative && seconds->magnitude >= kEarliest && seconds->magnitude < kLatest) return &unit;
  }
  return nullptr;
}

std::optional<int64_t> parse_iso_time(std::string_view text) { return IsoTimeParser(text).parse(); }

}  // namespace nwp::runtime
