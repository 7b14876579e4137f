#include "runtime/readers/log_clock.h"

#include <utility>

namespace nwp::runtime {

LogClock::LogClock(const Reading& reading) : in_(reading), unit_(reading.options.spelling.unit) {
  for (uint32_t field = 0; field < in_.fields.size(); ++field) {
    const FieldInfo& info = in_.fields[field];
    if (info.name.view() == "time" && (info.type == FieldType::Int || info.used == 0)) field_ = field;
  }
  plain_ = field_ == kNoField;
}

void LogClock::convert(const Scalar& raw, Value& out) {
  out.present = 0;
  if (!raw.present()) return;
  const FieldInfo& info = in_.fields[field_];
  // Only a timeline reads such a field. It may guess, and must not bring a warning.
  if (info.used == 0 && info.type == FieldType::Int && !std::exchange(unit_checked_, true) && unit_ == nullptr)
    unit_ = likely_unit(raw.text());
  const int scale = unit_ != nullptr ? unit_->scale : 0;
  int64_t time = 0;
  if (const std::optional<int64_t> date =
          raw.type == Scalar::Type::String ? parse_iso_time(raw.text()) : std::nullopt) {
    time = *date;
    plain_ = false;
  } else if (scale_to_integer(raw, scale, time)) {
    if (!unit_checked_) check_unit(raw);
    plain_ = scale == 0 && info.type == FieldType::Int;
  } else {
    return info.used != 0 ? refuse(raw) : in_.fields.convert(field_, raw, out);
  }
  if (info.type == FieldType::Int) {
    out = {.integer = time, .present = 1};
  } else {
    in_.fields.convert(field_, Scalar::of(digits_[next_digits_++ % digits_.size()] = std::to_string(time)), out);
  }
}

void LogClock::check_unit(const Scalar& number) {
  unit_checked_ = true;
  const ClockUnit* likely = likely_unit(number.text());
  // A clock that counts from the machine's start passes through such numbers, so rules that say "ns" are believed.
  if (likely == nullptr || likely == (unit_ != nullptr ? unit_ : kClockUnits) || unit_ == kClockUnits) return;
  in_.warn(concat("the time ", describe(number), " was read as ", (unit_ != nullptr ? unit_ : kClockUnits)->name,
                  ", but looks like ", likely->name, "; `input events with unit = \"", likely->symbol,
                  "\"` sets the unit"));
}

void LogClock::refuse(const Scalar& raw) const {
  const std::string start = concat("the field `time` has the type int, but its value is ", describe(raw));
  if (!raw.has_text() || !is_json_number(raw.text())) {
    throw InputError{concat(start, "; expected a number, or a date such as \"2024-01-31T10:00:00.5Z\"")};
  }
  const ClockUnit* likely = likely_unit(raw.text());
  throw InputError{concat(start, ", which that type cannot hold exactly as nanoseconds; `input events with unit = \"",
                          likely != nullptr ? likely->symbol : "s", "\"` names another unit")};
}

}  // namespace nwp::runtime
