#include "runtime/readers/read_options.h"

#include <algorithm>

namespace nwp::runtime {
namespace {

constexpr std::string_view kFormatNames[] = {"events", "chrome", "otlp", "jaeger", "zipkin",
                                             "spans",  "xml",    "html", "tags",   "json"};

}  // namespace

std::optional<Format> format_named(std::string_view name) {
  const auto* found = std::find(std::begin(kFormatNames), std::end(kFormatNames), name);
  if (found == std::end(kFormatNames)) return std::nullopt;
  return static_cast<Format>(found - kFormatNames);
}

std::string_view name_of(Format format) { return kFormatNames[static_cast<size_t>(format)]; }

std::string format_names() {
  std::string names;
  for (const std::string_view name : kFormatNames) append(names, names.empty() ? "" : ", ", name);
  return names;
}

bool ReadOptions::set(std::string_view name, std::string_view value) {
  if (name == "events") {
    with_events = true;
  } else if (name == "attributes") {
    with_attributes = true;
  } else if (name == "kind") {
    spelling.kind_key = value;
  } else if (name == "trace") {
    spelling.trace_key = value;
  } else {
    const auto* word = std::find(std::begin(EventSpelling::kWords), std::end(EventSpelling::kWords), name);
    if (word == std::end(EventSpelling::kWords)) return false;
    spelling.kinds[word - EventSpelling::kWords].emplace_back(value);
  }
  return true;
}

}  // namespace nwp::runtime
