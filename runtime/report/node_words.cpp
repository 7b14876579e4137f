#include "runtime/report/node_words.h"

#include <algorithm>

#include "runtime/report/clock.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

std::string name_text(std::string_view name) {
  constexpr size_t kLongestName = 60;
  const auto is_plain = [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("_-.:/#@$").find(c) != std::string_view::npos;
  };
  if (name.empty()) return "(unnamed)";
  return std::all_of(name.begin(), name.end(), is_plain) ? abridged(name, kLongestName) : in_quotes(name, kLongestName);
}

NodeWords::NodeWords(const Program& program, uint64_t property, std::optional<int64_t> trace_start)
    : program_(program), property_(program.properties[property]), trace_start_(trace_start) {}

NodeWords NodeWords::against(Array<int64_t> bounds) const {
  NodeWords words = *this;
  words.bounds_ = bounds;
  return words;
}

bool NodeWords::is_read(const FieldValue& value) const { return std::ranges::count(property_.fields, value.field) > 0; }

std::string NodeWords::values_text(const std::vector<FieldValue>& values) const {
  const std::optional<int64_t> start = number_in(values, "time");
  const std::optional<int64_t> end = number_in(values, "time", true);
  std::string text;
  for (const FieldValue& value : values) {
    const FieldInfo& field = program_.fields[value.field];
    // A return mostly repeats its call.
    const auto is_repeated = [&](const FieldValue& own) {
      return !own.of_return && own.field == value.field && own.value == value.value;
    };
    if (!is_read(value) || (value.field == 0 && !value.of_return) ||
        (value.of_return && std::ranges::any_of(values, is_repeated)))
      continue;
    if (field.name.view() == "time" && field.type == FieldType::Int && property_.compares_times == 0) continue;
    append(text, text.empty() ? "" : ", ", value.of_return ? "return." : "", printable(field.name.view()), " = ",
           value_text(value));
  }
  if (start && end) append(text, text.empty() ? "" : ", ", "duration = ", duration_words(Nanoseconds{*end} - *start));
  return text;
}

std::string NodeWords::node_text(std::string_view name, const std::vector<FieldValue>& values) const {
  const std::string text = values_text(values);
  return text.empty() ? name_text(name) : concat(name_text(name), " {", text, '}');
}

std::string NodeWords::value_text(const FieldValue& value) const {
  if (const auto* text = std::get_if<std::string>(&value.value))
    return in_quotes(value.shortened ? *text + "…" : *text);
  if (const auto* truth = std::get_if<bool>(&value.value)) return *truth ? "true" : "false";
  if (const auto* real = std::get_if<double>(&value.value)) return shortest_decimal(*real);
  if (const auto* integer = std::get_if<int64_t>(&value.value)) {
    const std::string_view name = program_.fields[value.field].name.view();
    const bool is_time = name == "time" || (name == "end" && is_date(*integer));
    return is_time ? time_text(*integer, trace_start_) : concat(*integer);
  }
  const std::string digits = to_hex(std::get<uint64_t>(value.value), 16);
  return "0x" + digits.substr(std::min<size_t>(digits.find_first_not_of('0'), 15));
}

std::optional<int64_t> NodeWords::number_in(const std::vector<FieldValue>& values, std::string_view name,
                                            bool of_return) const {
  for (const FieldValue& value : values) {
    const auto* number = std::get_if<int64_t>(&value.value);
    if (number != nullptr && value.of_return == of_return && is_read(value) &&
        program_.fields[value.field].name.view() == name)
      return *number;
  }
  return std::nullopt;
}

std::string NodeWords::duration_words(Nanoseconds duration) const {
  if (bounds_.size == 0) return duration_text(duration);
  const int64_t bound =
      std::ranges::min(bounds_, {}, [duration](int64_t one) { return std::max(duration - one, one - duration); });
  if (duration == bound) return duration_text(duration, kEveryDigit) + ", exactly the bound";
  int digits = 3;
  while (duration_text(duration, digits) == duration_text(bound, digits)) ++digits;
  return concat(duration_text(duration, digits), duration > bound ? ", over " : ", under ",
                duration_text(bound, kEveryDigit));
}

}  // namespace nwp::runtime
