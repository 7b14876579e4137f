#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

// The input formats and the options of their `input` items. The compiler and the monitors both go by this table.
namespace nwp::runtime {

enum class Format : uint8_t { Events, Chrome, Spans, Otlp, Jaeger, Zipkin, Console, Xml, Html, Tags, Json };

// Formats of one family have the same options.
enum class FormatFamily : uint8_t { Log, Profile, Spans, Markup, Json };

struct FormatInfo {
  Format format;
  std::string_view name;
  FormatFamily family;
};

// In the order of Format.
inline constexpr FormatInfo kFormats[] = {
    {Format::Events, "events", FormatFamily::Log},     {Format::Chrome, "chrome", FormatFamily::Profile},
    {Format::Spans, "spans", FormatFamily::Spans},     {Format::Otlp, "otlp", FormatFamily::Spans},
    {Format::Jaeger, "jaeger", FormatFamily::Spans},   {Format::Zipkin, "zipkin", FormatFamily::Spans},
    {Format::Console, "console", FormatFamily::Spans}, {Format::Xml, "xml", FormatFamily::Markup},
    {Format::Html, "html", FormatFamily::Markup},      {Format::Tags, "tags", FormatFamily::Markup},
    {Format::Json, "json", FormatFamily::Json},
};
static_assert(std::size(kFormats) == static_cast<size_t>(Format::Json) + 1 &&
              std::ranges::is_sorted(kFormats, {}, &FormatInfo::format));

constexpr std::string_view name_of(Format format) { return kFormats[static_cast<size_t>(format)].name; }
constexpr FormatFamily family_of(Format format) { return kFormats[static_cast<size_t>(format)].family; }

constexpr std::optional<Format> format_named(std::string_view name) {
  const auto* found = std::ranges::find(kFormats, name, &FormatInfo::name);
  return found != std::end(kFormats) ? std::optional(found->format) : std::nullopt;
}

enum class OptionId : uint8_t {
  KindKey,
  TraceKey,
  CallWord,
  ReturnWord,
  EventWord,
  EndWord,
  Others,
  Unit,
  Events,
  Attributes,
  Links,
  Async,
  Threads,
  Mixed,
};

enum class OptionValue : uint8_t {
  None,
  Key,       // of a record
  KindWord,  // a value of the kind key; the option may be repeated
  Choice,
};

constexpr uint8_t family_bits(std::initializer_list<FormatFamily> families) {
  uint8_t bits = 0;
  for (const FormatFamily family : families) bits |= 1U << static_cast<unsigned>(family);
  return bits;
}

struct OptionInfo {
  OptionId id;
  std::string_view name;
  uint8_t families;
  OptionValue value = OptionValue::None;
  std::string_view choices[4] = {};  // the last may be empty

  constexpr bool applies_to(Format format) const { return (families & family_bits({family_of(format)})) != 0; }
  constexpr bool allows(std::string_view text) const {
    return value != OptionValue::Choice || (!text.empty() && std::ranges::find(choices, text) != std::end(choices));
  }
};

inline constexpr uint8_t kLogsOnly = family_bits({FormatFamily::Log});

inline constexpr OptionInfo kInputOptions[] = {
    {OptionId::KindKey, "kind", kLogsOnly, OptionValue::Key},
    {OptionId::TraceKey, "trace", kLogsOnly, OptionValue::Key},
    {OptionId::CallWord, "call", kLogsOnly, OptionValue::KindWord},
    {OptionId::ReturnWord, "return", kLogsOnly, OptionValue::KindWord},
    {OptionId::EventWord, "event", kLogsOnly, OptionValue::KindWord},
    {OptionId::EndWord, "end", kLogsOnly, OptionValue::KindWord},
    {OptionId::Others, "others", kLogsOnly, OptionValue::Choice, {"event", "skip"}},
    {OptionId::Unit, "unit", kLogsOnly, OptionValue::Choice, {"s", "ms", "us", "ns"}},
    {OptionId::Events, "events", family_bits({FormatFamily::Profile, FormatFamily::Spans})},
    {OptionId::Attributes, "attributes", family_bits({FormatFamily::Spans, FormatFamily::Markup})},
    {OptionId::Links, "links", family_bits({FormatFamily::Spans})},
    {OptionId::Async, "async", family_bits({FormatFamily::Profile})},
    {OptionId::Threads, "threads", family_bits({FormatFamily::Profile})},
    {OptionId::Mixed, "mixed", family_bits({FormatFamily::Log, FormatFamily::Spans})},
};

constexpr const OptionInfo* option_named(std::string_view name) {
  const auto* found = std::ranges::find(kInputOptions, name, &OptionInfo::name);
  return found != std::end(kInputOptions) ? found : nullptr;
}

}  // namespace nwp::runtime
