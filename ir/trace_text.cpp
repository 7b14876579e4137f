#include "ir/trace_text.h"

#include <fmt/format.h>

#include "ir/guards/print.h"
#include "ir/labels.h"

namespace nwp::ir {
namespace {

constexpr size_t kMostLines = 60;
constexpr std::array kKindWords = {"call", "return", "event"};

std::string step_text(const Event& event, const Event* exit, const std::vector<Field>& fields) {
  std::map<FieldId, Value> own = event.fields;
  std::map<FieldId, Value> returned = exit != nullptr ? exit->fields : std::map<FieldId, Value>();
  std::string text = kKindWords[static_cast<size_t>(event.kind)];
  // A label also names the return, unless that has a name of its own.
  if (own.contains(kNameField) && (exit == nullptr || returned.contains(kNameField))) {
    text += " " + print(own[kNameField]);
    if (exit != nullptr && returned[kNameField] == own[kNameField]) returned.erase(kNameField);
    own.erase(kNameField);
  }
  std::vector<std::string> values;
  for (const auto* side : {&own, &returned}) {
    for (const auto& [field, value] : *side) {
      values.push_back(fmt::format("{}{} = {}", side == &own ? "" : "return.", fields[field.index].name, print(value)));
    }
  }
  return values.empty() ? text : fmt::format("{} ({})", text, fmt::join(values, ", "));
}

}  // namespace

std::string tree_text(const Trace& trace, const std::vector<Field>& fields) {
  if (trace.empty()) return "  # the empty trace";
  const std::vector<NodePlaces> places = node_places(trace);
  std::vector<const Event*> exits(trace.size());
  for (size_t at = 0; at < trace.size(); ++at) {
    if (places[at].kind == NodeKind::MatchedCall) exits[places[at][Source::Own]] = &trace[at];
  }
  std::vector<std::string> lines;
  size_t at = 0;
  for (size_t depth = 1; at < trace.size() && lines.size() < kMostLines; ++at) {
    if (places[at].kind == NodeKind::MatchedCall) {
      --depth;
      if (places[at][Source::Own] + 1 == at) {
        lines.back() += "}";
      } else {
        lines.push_back(std::string(2 * depth, ' ') + "}");
      }
      continue;
    }
    lines.push_back(std::string(2 * depth, ' ') + step_text(trace[at], exits[at], fields));
    if (places[at].kind == NodeKind::StrayReturn) lines.back() += "  # has no call";
    if (trace[at].kind != EventKind::Call) continue;
    lines.back() += exits[at] != nullptr ? " {" : "  # never returns";
    ++depth;
  }
  if (at < trace.size()) lines.push_back(fmt::format("  # and {} more events", trace.size() - at));
  return fmt::format("{}", fmt::join(lines, "\n"));
}

std::string event_lines(const Trace& trace, const std::vector<Field>& fields, const std::optional<InputItem>& input) {
  const auto spelled = [&](const std::string& word) {
    if (!input || input->format != "events") return quoted(word);
    const auto option = std::ranges::find(input->options, word, &InputItem::Option::name);
    return quoted(option == input->options.end() ? word : option->value);
  };
  std::string text;
  for (const Event& event : trace) {
    std::vector<std::string> members;
    members.reserve(event.fields.size());
    for (const auto& [field, value] : event.fields)
      members.push_back(quoted(fields[field.index].key) + ":" + print(value));
    text += fmt::format("{{{}:{},\"fields\":{{{}}}}}\n", spelled("kind"),
                        spelled(kKindWords[static_cast<size_t>(event.kind)]), fmt::join(members, ","));
  }
  return text;
}

}  // namespace nwp::ir
