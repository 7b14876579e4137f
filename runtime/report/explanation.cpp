#include "runtime/report/explanation.h"

#include <algorithm>

#include "runtime/report/outline.h"
#include "runtime/report/reasons.h"
#include "runtime/report/relatives.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestRule = 200;

// The file is left out if it is `known_file`.
std::string location_text(const Location& location, std::string_view known_file = {}) {
  // A binary file has no lines.
  if (location.file == known_file && location.line == 0 && !location.detail.empty()) return abridged(location.detail);
  return concat(location.file == known_file ? "line " : file_text(location.file) + (location.line == 0 ? "" : ":"),
                location.line == 0 ? "" : concat(location.line), location.detail.empty() ? "" : ", ",
                abridged(location.detail));
}

std::string event_text(const TraceOrigin& trace, uint64_t event, Place place, std::string_view known_file = {}) {
  return concat(location_text(trace.locate(place), known_file), ", event ", event);
}

std::string trace_text(const TraceOrigin& trace) {
  return trace.name.empty() ? "the trace" : concat("trace ", name_text(trace.name));
}

std::string moment_text(const TraceOrigin& trace, const Verdict& verdict) {
  if (verdict.at_end) {
    return concat(location_text(trace.locate(verdict.place)), ", the end of ", trace_text(trace), " (",
                  counted(verdict.event, "event"), ')');
  }
  if (verdict.event == 0) return concat(file_text(trace.file), ", before the first event of ", trace_text(trace));
  return concat(event_text(trace, verdict.event, verdict.place), trace.name.empty() ? "" : " of " + trace_text(trace));
}

// "main > fib ×12 > log". Of a path that is long even so, the two ends are shown.
std::string path_text(const CallPath& path) {
  constexpr size_t kOuterShown = 2;
  constexpr size_t kInnerShown = 5;
  std::vector<std::pair<std::string_view, uint64_t>> runs;
  for (const OpenCall& call : path.calls) {
    if (runs.empty() || runs.back().first != call.name) runs.emplace_back(call.name, 0);
    ++runs.back().second;
  }
  std::string text;
  uint64_t hidden = path.omitted;
  const size_t outer = path.omitted > 0 ? 0 : kOuterShown;
  const bool shortened = runs.size() > outer + kInnerShown + 1;
  for (size_t at = 0; at < runs.size(); ++at) {
    const auto& [name, count] = runs[at];
    if (shortened && at >= outer && at + kInnerShown < runs.size()) {
      hidden += count;
      continue;
    }
    if (!text.empty()) text += " > ";
    if (hidden > 0) append(text, "(", with_commas(hidden), " more) > ");
    hidden = 0;
    append(text, name_text(name), count > 1 ? concat(" ×", count) : "");
  }
  return text;
}

// Null if no one part is to blame.
const RulePart* part_of(const PropertyInfo& property, std::optional<uint32_t> part) {
  return part || property.parts.size == 1 ? &property.parts[part.value_or(0)] : nullptr;
}

std::string offender_text(const Program& program, const TraceOrigin& trace, uint64_t property, const Offender& node) {
  const NodeWords words(program, property, trace.start);
  if (node.value)
    return concat(printable(program.fields[node.value->field].name.view()), " = ", words.value_text(*node.value));
  const RulePart* part = part_of(program.properties[property], node.part);
  // Otherwise the bounds may be those of another node.
  const bool has_bounds = part != nullptr && part->reads_children == 0;
  return (has_bounds ? words.against(part->duration_bounds) : words).node_text(node.name, node.values);
}

bool is_open(const CallPath& open, uint64_t event) {
  return std::any_of(open.calls.begin(), open.calls.end(), [&](const OpenCall& call) { return call.event == event; });
}

// Whether the deciding event is the offender's first or its return, so that the line about the node covers it.
bool is_about_offender(const Verdict& violation, const Scene& scene) {
  if (!violation.offender) return false;
  const Offender& node = *violation.offender;
  const auto depth = [](const CallPath& path) { return path.omitted + path.calls.size(); };
  const bool has_returned =
      std::any_of(node.values.begin(), node.values.end(), [](const FieldValue& value) { return value.of_return; });
  return node.event == violation.event ||
         (scene.kind == EventKind::Return && has_returned && depth(node.ancestors) == depth(violation.open_calls));
}

std::string deciding_event_text(const Program& program, const NodeWords& words, const Scene& scene) {
  constexpr std::string_view kKinds[] = {"call ", "return ", ""};
  return concat(
      kKinds[static_cast<size_t>(scene.kind)],
      words.node_text(name_of_event(scene.values), values_of_event(program.fields, scene.kind, scene.values)));
}

void add_rule(const PropertyInfo& property, const RulePart* part, std::vector<Fact>& facts) {
  if (part == nullptr) {
    std::string all;
    for (const RulePart& each : property.parts)
      append(all, all.empty() ? "" : "; ", (each.inner_text.size > 0 ? each.inner_text : each.text).view());
    return facts.push_back({"fails", "these cannot all hold: " + on_one_line(all, kLongestRule)});
  }
  facts.push_back({"fails", on_one_line(part->text.view(), kLongestRule)});
  for (const Text& comment : part->comments)
    facts.push_back({&comment == part->comments.data ? "means" : "", on_one_line(comment.view(), 600)});
  if (part->inner_text.size > 0) facts.push_back({"part", on_one_line(part->inner_text.view(), kLongestRule)});
}

}  // namespace

std::vector<Fact> explain(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                          const Scene& scene) {
  const NodeWords words(program, violation.property, trace.start);
  std::vector<Fact> facts = {{"at", moment_text(trace, violation)}};
  if (scene.values != nullptr && !is_about_offender(violation, scene)) {
    facts.push_back({"event", deciding_event_text(program, words, scene)});
  }
  if (!violation.open_calls.calls.empty()) facts.push_back({"path", path_text(violation.open_calls)});
  std::optional<uint32_t> part = violation.part;
  if (violation.offender && violation.offender->value) {
    facts.push_back({"value", offender_text(program, trace, violation.property, *violation.offender)});
  } else if (const std::optional<Offender>& node = violation.offender) {
    const bool earlier = node->event != violation.event || violation.at_end;
    facts.push_back({"node", offender_text(program, trace, violation.property, *node)});
    if (earlier)
      append(facts.back().text, " at ",
             event_text(trace, node->event, node->place, trace.locate(violation.place).file));
    const std::vector<OpenCall>& above = node->ancestors.calls;
    if (!above.empty() && !is_open(violation.open_calls, above.back().event)) {
      facts.push_back({"under", path_text(node->ancestors)});
    }
    if (!part) part = node->part;
  }
  const RulePart* failed = part_of(program.properties[violation.property], part);
  add_rule(program.properties[violation.property], failed, facts);
  const auto where = [&](const Offender& node) {
    const std::vector<OpenCall>& above = node.ancestors.calls;
    const bool is_inside = above.empty() || (violation.offender && above.back().event == violation.offender->event);
    return concat(is_inside ? "" : " in " + name_text(above.back().name), " at ",
                  event_text(trace, node.event, node.place, trace.locate(violation.place).file));
  };
  std::ranges::move(explain_reasons(program, violation, failed, words, where), std::back_inserter(facts));
  if (failed != nullptr && reasons_of(violation).empty())
    std::ranges::move(explain_relatives(program, trace, violation, *failed, words), std::back_inserter(facts));
  return facts;
}

std::string explain_briefly(const Program& program, const TraceOrigin& trace, const Verdict& violation) {
  return concat(
      moment_text(trace, violation),
      violation.offender ? ": " + offender_text(program, trace, violation.property, *violation.offender) : "");
}

std::string explain_offender(const Program& program, const TraceOrigin& trace, uint64_t property,
                             const Offender& offender) {
  if (offender.value) {
    return concat(location_text(trace.locate(offender.place)), trace.name.empty() ? "" : " of " + trace_text(trace),
                  ": ", offender_text(program, trace, property, offender));
  }
  return concat(event_text(trace, offender.event, offender.place), trace.name.empty() ? "" : " of " + trace_text(trace),
                ": ", path_text(offender.ancestors), offender.ancestors.calls.empty() ? "" : " > ",
                offender_text(program, trace, property, offender));
}

std::string description_of(const PropertyInfo& property) { return on_one_line(property.description.view(), 600); }

std::string source_of(const PropertyInfo& property) {
  return concat(printable(property.file.view()), ':', property.line);
}

std::string selection_of(const Text& every) {
  const std::string_view text = every.view();
  size_t end = 0;
  bool in_string = false;
  for (int depth = 0; end < text.size() && (in_string || depth > 0 || text[end] != '{'); ++end) {
    const char c = text[end];
    if (c == '"' && (end == 0 || text[end - 1] != '\\')) in_string = !in_string;
    if (!in_string) depth += c == '[' || c == '(' ? 1 : c == ']' || c == ')' ? -1 : 0;
  }
  return on_one_line(text.substr(0, end), 80);
}

std::string on_one_line(std::string_view text, size_t limit) {
  std::string line;
  bool in_string = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"' && (at == 0 || text[at - 1] != '\\')) in_string = !in_string;
    if (c == '\n') in_string = false;
    if (in_string || !is_space(c)) {
      line += c;
    } else if (!line.empty() && line.back() != ' ') {
      line += ' ';
    }
  }
  if (line.ends_with(' ')) line.pop_back();
  return abridged(line, limit);
}

std::string short_list(const std::vector<std::string>& items) {
  const size_t shown = items.size() > kMostListed + 1 ? kMostListed : items.size();
  std::string text;
  for (size_t at = 0; at < shown; ++at) append(text, at == 0 ? "" : at + 1 == items.size() ? " and " : ", ", items[at]);
  return shown == items.size() ? text : concat(text, " and ", items.size() - shown, " more");
}

std::string file_text(std::string_view file) { return file == "-" ? "<stdin>" : printable(file); }

std::string place_of_error(const InputError& error, std::string_view file) {
  return concat(file_text(error.file.empty() ? file : error.file), error.line == 0 ? "" : concat(':', error.line),
                error.column == 0 ? "" : concat(':', error.column));
}

}  // namespace nwp::runtime
