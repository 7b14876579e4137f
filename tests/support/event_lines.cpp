#include "tests/support/event_lines.h"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <sstream>

namespace nwp::testing {
namespace {

using nlohmann::json;

constexpr std::array<const char*, 3> kKinds{"call", "return", "event"};

json find_key(const json& object, const std::string& key) {
  if (!object.is_object()) return nullptr;
  if (object.contains(key)) return object[key];
  const size_t dot = key.find('.');
  return dot == std::string::npos ? nullptr : find_key(find_key(object, key.substr(0, dot)), key.substr(dot + 1));
}

ir::Value typed(const json& value, ir::Type type) {
  switch (type) {
    case ir::Type::Bool:
      return value.get<bool>();
    case ir::Type::Int:
      return value.get<int64_t>();
    case ir::Type::Bits:
      return value.get<uint64_t>();
    case ir::Type::Float:
      return value.get<double>();
    default:
      return value.get<std::string>();
  }
}

}  // namespace

std::string to_event_lines(const ir::Specification& specification, const ir::Trace& trace, const std::string& id) {
  std::string lines;
  for (const ir::Event& event : trace) {
    json line{{"kind", kKinds[static_cast<size_t>(event.kind)]}, {"trace", id}};
    for (const auto& [field, value] : event.fields) {
      const std::string& key = specification.fields[field.index].key;
      json& holder = key == "kind" || key == "trace" || key == "fields" ? line["fields"] : line;
      std::visit([&](const auto& each) { holder[key] = each; }, value);
    }
    lines += line.dump() + "\n";
  }
  return lines + json{{"kind", "end"}, {"trace", id}}.dump() + "\n";
}

std::map<std::string, ir::Trace> from_event_lines(const ir::Specification& specification, const std::string& lines) {
  std::map<std::string, ir::Trace> traces;
  std::istringstream stream(lines);
  for (std::string text; std::getline(stream, text);) {
    const json line = json::parse(text);
    ir::Trace& trace = traces[line.value("trace", "")];
    const auto* const kind = std::ranges::find(kKinds, line["kind"].get<std::string>());
    if (kind == kKinds.end()) continue;
    ir::Event& event = trace.emplace_back(ir::Event{static_cast<ir::EventKind>(kind - kKinds.begin())});
    for (size_t index = 0; index < specification.fields.size(); ++index) {
      const ir::Field& field = specification.fields[index];
      json value = find_key(find_key(line, "fields"), field.key);
      if (value.is_null() && field.key != "kind" && field.key != "trace") value = find_key(line, field.key);
      if (!value.is_null()) event.fields[ir::FieldId(index)] = typed(value, field.type);
    }
  }
  return traces;
}

}  // namespace nwp::testing
