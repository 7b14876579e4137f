#include "runtime/report/summary.h"

#include <algorithm>

#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

Style style_of(Summary::Standing standing) {
  constexpr Style kStyles[] = {Style::Good, Style::Bad, Style::Caution};
  return kStyles[static_cast<size_t>(standing)];
}

std::string padding_after(std::string_view text, size_t width) { return std::string(width - text.size() + 2, ' '); }

}  // namespace

Summary::Standing Summary::standing_of(uint64_t property) const {
  if (properties[property].violated > 0) return Standing::Violated;
  return properties[property].holds == traces && !unjudged_input ? Standing::Holds : Standing::Undecided;
}

Summary::Standing Summary::standing() const {
  Standing worst = unjudged_input ? Standing::Undecided : Standing::Holds;
  for (uint64_t property = 0; property < properties.size(); ++property) {
    const Standing one = standing_of(property);
    if (one == Standing::Violated) return one;
    if (one == Standing::Undecided) worst = one;
  }
  return worst;
}

std::string Summary::outcome_of(uint64_t property) const {
  const Property& tally = properties[property];
  const auto share = [this](uint64_t count) { return concat(with_commas(count), " of ", counted(traces, "trace")); };
  switch (standing_of(property)) {
    case Standing::Holds:
      return "holds";
    case Standing::Violated:
      return concat("violated", traces == 1 ? "" : " in " + share(tally.violated),
                    tally.offenders == 0 ? "" : " by " + counted(tally.offenders, "node"));
    default:
      return tally.holds == 0 ? "undecided" : concat("undecided; it held in ", share(tally.holds), " read");
  }
}

std::string Summary::coverage_of(const Program& program, uint64_t property) const {
  std::string text;
  const std::vector<uint64_t>& applied = properties[property].applied;
  for (size_t filter = 0; filter < applied.size(); ++filter) {
    // One use of a library's rule may hold several.
    const Array<Text> filters = program.properties[property].filters;
    const bool is_same = filter > 0 && filters[filter].view() == filters[filter - 1].view();
    append(text, is_same ? " and " : concat(filter == 0 ? "" : "; ", selection_of(filters[filter]), ": "),
           counted(applied[filter], "node"));
  }
  return text;
}

std::string Summary::headline() const {
  const auto violated =
      std::count_if(properties.begin(), properties.end(), [](const Property& tally) { return tally.violated > 0; });
  const std::string all = counted(properties.size(), "property", "properties");
  std::string text = violated > 0                    ? concat(violated, " of ", all, " violated")
                     : standing() != Standing::Holds ? "no violation so far"
                                                     : concat(all, properties.size() == 1 ? " holds" : " hold");
  append(text, "; ", counted(traces, "trace"), ", ", counted(events, "event"));
  if (error_count > 0) append(text, ", ", counted(error_count, "input error"));
  constexpr std::string_view kEndings[] = {"", "; stopped early", "; stopped at the error", "; interrupted"};
  text += kEndings[static_cast<size_t>(ending)];
  if (ended_traces < traces) append(text, " with ", counted(traces - ended_traces, "trace"), " unfinished");
  return text;
}

void print_summary(const Program& program, const Summary& summary, Output& out) {
  std::vector<std::string> names;
  std::vector<std::string> outcomes;
  size_t name_width = 0;
  size_t outcome_width = 0;
  for (uint64_t property = 0; property < program.properties.size; ++property) {
    name_width = std::max(name_width, names.emplace_back(printable(program.properties[property].name.view())).size());
    outcome_width = std::max(outcome_width, outcomes.emplace_back(summary.outcome_of(property)).size());
  }
  for (uint64_t property = 0; property < program.properties.size; ++property) {
    out.write(names[property], padding_after(names[property], name_width),
              out.styled(style_of(summary.standing_of(property)), outcomes[property]));
    if (const std::string coverage = summary.coverage_of(program, property); !coverage.empty()) {
      out.write(padding_after(outcomes[property], outcome_width), out.styled(Style::Faint, coverage));
    }
    out.write('\n');
  }
  for (const std::string& note : summary.notes) out.write(out.styled(Style::Strong, "note:"), ' ', note, '\n');
  for (const std::string& text : summary.warnings) out.write(out.styled(Style::Caution, "warning:"), ' ', text, '\n');
  out.write(out.styled(style_of(summary.standing()), summary.headline()), '\n');
}

}  // namespace nwp::runtime
