#pragma once

#include <array>
#include <string>

#include "runtime/json/shape_steps.h"
#include "runtime/readers/readers.h"

namespace nwp::runtime {

// Turns the `time` of a log's records into nanoseconds, be it a number in some unit or a date.
class LogClock {
 public:
  static constexpr uint32_t kNoField = ~uint32_t{0};

  explicit LogClock(const Reading& reading);

  uint32_t field() const { return field_; }
  // Whether the times so far were nanoseconds, which Fields converts faster.
  bool is_plain() const { return plain_; }
  // Whether it has nothing more to say about the unit, so that other clocks can follow it.
  bool is_settled() const { return field_ == kNoField || unit_checked_; }
  void follow(const LogClock& settled) {
    unit_ = settled.unit_;
    plain_ = settled.plain_;
    unit_checked_ = true;
  }
  // Throws InputError, with no place.
  void convert(const Scalar& raw, Value& out);

 private:
  void check_unit(const Scalar& number);
  [[noreturn]] void refuse(const Scalar& raw) const;

  const Reading& in_;
  const ClockUnit* unit_;
  uint32_t field_ = kNoField;
  bool plain_ = true;
  bool unit_checked_ = false;
  // For `nwp show`, whose fields are strings. No more records than this wait to be fed.
  std::array<std::string, 2 * kMostLines> digits_;
  size_t next_digits_ = 0;
};

}  // namespace nwp::runtime
