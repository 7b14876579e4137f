#include "runtime/report/clock.h"

#include <chrono>

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr int64_t kNanosecondsPerSecond = 1'000'000'000;

// `unit` is a power of ten above `number`.
std::string digits_below(uint64_t unit, uint64_t number) { return concat(unit + number).substr(1); }

std::string fraction_text(uint64_t unit, uint64_t number) {
  const std::string digits = digits_below(unit, number);
  return number == 0 ? "" : "." + digits.substr(0, digits.find_last_not_of('0') + 1);
}

}  // namespace

std::string duration_text(Nanoseconds length, int digits) {
  constexpr std::string_view kUnits[] = {" ns", " µs", " ms", " s"};
  const std::string_view sign = length < 0 ? "-" : "";
  if (length < 0) length = -length;
  Nanoseconds most = 1;
  while (digits-- > 0) most *= 10;
  Nanoseconds grain = 1;
  while (length / grain >= most && grain < kNanosecondsPerSecond) grain *= 10;
  length = (length + grain / 2) / grain * grain;
  size_t name = 0;
  uint64_t unit = 1;
  for (; name < 3 && length / unit >= 1000; ++name) unit *= 1000;
  return concat(sign, with_commas(length / unit), fraction_text(unit, length % unit), kUnits[name]);
}

std::string date_text(int64_t time) {
  constexpr int64_t kSecondsPerDay = 86'400;
  const int64_t seconds = time / kNanosecondsPerSecond;
  const std::chrono::year_month_day date(std::chrono::sys_days(std::chrono::days(seconds / kSecondsPerDay)));
  const auto two = [](uint64_t number) { return digits_below(100, number); };
  std::string fraction = fraction_text(kNanosecondsPerSecond, time % kNanosecondsPerSecond);
  while (fraction.size() % 3 != 1 && !fraction.empty()) fraction += '0';
  return concat(static_cast<int>(date.year()), '-', two(static_cast<unsigned>(date.month())), '-',
                two(static_cast<unsigned>(date.day())), 'T', two(seconds / 3600 % 24), ':', two(seconds / 60 % 60), ':',
                two(seconds % 60), fraction, 'Z');
}

std::string time_text(int64_t time, std::optional<int64_t> start) {
  if (is_date(time)) return date_text(time);
  if (time < 1000 * kNanosecondsPerSecond || !start || time < *start) return duration_text(time, kEveryDigit);
  return "start + " + duration_text(Nanoseconds{time} - *start, kEveryDigit);
}

}  // namespace nwp::runtime
