#include "runtime/report/explanation.h"

#include <algorithm>

#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestName = 60;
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

std::string node_text(const Program& program, const Offender& node) {
  const std::string values = values_text(program, node.values);
  return values.empty() ? name_text(node.name) : concat(name_text(node.name), " {", values, '}');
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

std::string deciding_event_text(const Program& program, uint64_t property, const Scene& scene) {
  constexpr std::string_view kKinds[] = {"call ", "return ", ""};
  RecordedEvent event;
  record_values(program.fields, scene.kind, scene.values, event);
  const Array<uint64_t> read = program.properties[property].fields;
  std::erase_if(event.values, [&](const FieldValue& value) {
    return std::find(read.begin(), read.end(), value.field) == read.end();
  });
  return concat(kKinds[static_cast<size_t>(scene.kind)],
                node_text(program, {.name = event.name, .values = event.values}));
}

std::string value_text(const FieldValue& field) {
  if (const auto* text = std::get_if<std::string>(&field.value)) {
    return in_quotes(field.shortened ? *text + "…" : *text);
  }
  if (const auto* truth = std::get_if<bool>(&field.value)) return *truth ? "true" : "false";
  if (const auto* integer = std::get_if<int64_t>(&field.value)) return concat(*integer);
  if (const auto* real = std::get_if<double>(&field.value)) return shortest_decimal(*real);
  const std::string digits = to_hex(std::get<uint64_t>(field.value), 16);
  return "0x" + digits.substr(std::min<size_t>(digits.find_first_not_of('0'), 15));
}

}  // namespace

std::vector<Fact> explain(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                          const Scene& scene) {
  std::vector<Fact> facts = {{"at", moment_text(trace, violation)}};
  if (scene.values != nullptr && !is_about_offender(violation, scene)) {
    facts.push_back({"event", deciding_event_text(program, violation.property, scene)});
  }
  if (!violation.open_calls.calls.empty()) facts.push_back({"path", path_text(violation.open_calls)});
  std::optional<uint32_t> part = violation.part;
  if (const std::optional<Offender>& node = violation.offender) {
    const bool earlier = node->event != violation.event || violation.at_end;
    facts.push_back({"node", node_text(program, *node)});
    if (earlier)
      append(facts.back().text, " at ",
             event_text(trace, node->event, node->place, trace.locate(violation.place).file));
    const std::vector<OpenCall>& above = node->ancestors.calls;
    if (!above.empty() && !is_open(violation.open_calls, above.back().event)) {
      facts.push_back({"under", path_text(node->ancestors)});
    }
    if (!part) part = node->part;
  }
  const Array<Text> parts = program.properties[violation.property].parts;
  if (part || parts.size == 1) {
    facts.push_back({"fails", on_one_line(parts[part.value_or(0)].view(), kLongestRule)});
  } else {
    std::string all;
    for (const Text& text : parts) append(all, all.empty() ? "" : "; ", text.view());
    facts.push_back({"fails", "these cannot all hold: " + on_one_line(all, kLongestRule)});
  }
  return facts;
}

std::string explain_briefly(const Program& program, const TraceOrigin& trace, const Verdict& violation) {
  return concat(moment_text(trace, violation),
                violation.offender ? ": " + node_text(program, *violation.offender) : "");
}

std::string explain_offender(const Program& program, const TraceOrigin& trace, const Offender& offender) {
  return concat(event_text(trace, offender.event, offender.place), trace.name.empty() ? "" : " of " + trace_text(trace),
                ": ", path_text(offender.ancestors), offender.ancestors.calls.empty() ? "" : " > ",
                node_text(program, offender));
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

std::string name_text(std::string_view name) {
  const auto is_plain = [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("_-.:/#@$").find(c) != std::string_view::npos;
  };
  if (name.empty()) return "(unnamed)";
  return std::all_of(name.begin(), name.end(), is_plain) ? abridged(name, kLongestName) : in_quotes(name, kLongestName);
}

std::string values_text(const Program& program, const std::vector<FieldValue>& values) {
  std::string text;
  for (const FieldValue& value : values) {
    if (value.field == 0 && !value.of_return) continue;  // the name is shown anyway
    append(text, text.empty() ? "" : ", ", value.of_return ? "return." : "",
           printable(program.fields[value.field].name.view()), " = ", value_text(value));
  }
  return text;
}

std::string file_text(std::string_view file) { return file == "-" ? "<stdin>" : printable(file); }

std::string place_of_error(const InputError& error, std::string_view file) {
  return concat(file_text(error.file.empty() ? file : error.file), error.line == 0 ? "" : concat(':', error.line),
                error.column == 0 ? "" : concat(':', error.column));
}

}  // namespace nwp::runtime
