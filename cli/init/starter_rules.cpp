#include "cli/init/starter_rules.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/text/escape.h"

namespace nwp::cli {
namespace {

using Rules = std::vector<StarterRule>;

constexpr size_t kMostOfAKind = 6;
// A rule about greater depths takes long to build.
constexpr uint64_t kDeepestBound = 200;

// The least of 1, 2, 5, 10, 20, ... that leaves as much room again.
int64_t roomy(int64_t found) {
  int64_t bound = 1;
  for (int round = 0; bound / 2 < found && bound < INT64_MAX / 3; ++round)
    bound = round % 3 == 1 ? bound / 2 * 5 : bound * 2;
  return bound;
}

std::string duration_literal(int64_t length) {
  constexpr std::string_view kUnits[] = {"ns", "us", "ms", "s"};
  size_t unit = 0;
  for (; unit < 3 && length % 1000 == 0; ++unit) length /= 1000;
  return fmt::format("{}{}", length, kUnits[unit]);
}

void add_time_budgets(const Census& census, Rules& rules) {
  std::vector<std::pair<int64_t, std::string>> slowest;
  for (const auto& [name, facts] : census.roots) {
    if (facts.longest > 0 && !name.empty()) slowest.emplace_back(facts.longest, name);
  }
  std::ranges::sort(slowest, std::greater());
  slowest.resize(std::min(slowest.size(), kMostOfAKind / 2));
  for (const auto& [longest, name] : slowest) {
    rules.push_back(
        {name.substr(0, 40) + " is quick", "It may take about twice as long as it did at worst.",
         fmt::format("no node[{} and duration > {}]", string_literal(name), duration_literal(roomy(longest)))});
  }
}

Rules for_calls(const Census& census) {
  Rules rules = {{"every call returns", "Every call returns, and every return has a call.", "balanced"},
                 {"returns match", "No return has another name than its call.", "names_match"}};
  if (const uint64_t bound = roomy(static_cast<int64_t>(census.depth)); census.depth > 0 && bound <= kDeepestBound)
    rules.push_back(
        {"shallow", "Calls nest at most about twice as deep as they did.", fmt::format("depth_at_most({})", bound)});
  for (const auto& [take, give] : {std::pair("lock", "unlock"), {"acquire", "release"}}) {
    if (census.names.contains(take) && census.names.contains(give))
      rules.push_back({fmt::format("{} then {}", take, give), "The two take turns.",
                       fmt::format(R"(locks_paired("{}", "{}"))", take, give)});
  }
  add_time_budgets(census, rules);
  return rules;
}

Rules for_spans(const Census& census) {
  Rules rules = {
      {"errors surface", "A span whose child failed for good fails too.", "no_swallowed_errors"},
      {"few retries", "No span has more than three children that failed.", "no_retry_storm(true, 3)"},
      {"children end in time", "No span outlives its parent by more than clocks may differ.",
       "no_outliving_children(5ms)"},
      {"no calls in a loop", "No span makes five like requests one after another.", "no_n_plus_one(client, 5)"}};
  const size_t before = rules.size();
  for (const auto& [service, callers] : census.callers) {
    if (service.empty() || callers.size() != 1 || callers.contains("") || rules.size() == before + kMostOfAKind)
      continue;
    rules.push_back({service.substr(0, 40) + " has one caller", "No other service has called it so far.",
                     fmt::format("only_called_by({}, {})", string_literal(service), string_literal(*callers.begin()))});
  }
  add_time_budgets(census, rules);
  return rules;
}

Rules for_html(runtime::Format format) {
  Rules rules = {{"scriptless", "The page has no `script` element.", "no_scripts"},
                 {"no handlers", "It has no attribute such as `onclick`.", "no_event_handlers"},
                 {"plain links", "It has no `javascript:` URL.", "no_javascript_urls"}};
  if (format == runtime::Format::Tags)
    rules.push_back({"tags match", "Each start tag has its end tag.", "matching_tags"});
  return rules;
}

template <class Names>
std::string any_of_names(const Names& entries) {
  std::string formula;
  for (const auto& [name, facts] : entries) formula += (formula.empty() ? "" : " or ") + string_literal(name);
  return formula;
}

Rules for_xml(const Census& census) {
  Rules rules = {
      {"known root", "The document has this top element.", fmt::format("document({})", any_of_names(census.roots))}};
  if (!census.members.empty() && census.members.size() <= 4 * kMostOfAKind)
    rules.push_back({"known children", "Nothing else is directly inside it.",
                     fmt::format("document(only({}))", any_of_names(census.members))});
  return rules;
}

Rules for_json(const Census& census) {
  const Census::RootFacts& root = census.roots.begin()->second;
  const std::string type = *root.types.begin();
  Rules rules = {{"known type", "The whole value has this type.", fmt::format("document(is_{})", type)}};
  for (const auto& [name, facts] : census.members) {
    if (type != "object" || facts.types.size() != 1 || rules.size() > 2 * kMostOfAKind) continue;
    const bool always = facts.count == root.count;
    rules.push_back({"has " + name.substr(0, 40), always ? "It has this member." : "It may have this member.",
                     fmt::format("document({}({}, is_{}))", always ? "required" : "optional", string_literal(name),
                                 *facts.types.begin())});
  }
  return rules;
}

}  // namespace

StarterRules starter_rules(runtime::Format format, const Census& census) {
  using runtime::FormatFamily;
  switch (family_of(format)) {
    case FormatFamily::Spans:
      return {"spans", for_spans(census)};
    case FormatFamily::Markup:
      return format == runtime::Format::Xml ? StarterRules{"xml", for_xml(census)}
                                            : StarterRules{"html", for_html(format)};
    case FormatFamily::Json:
      return {"json", for_json(census)};
    case FormatFamily::Log:
    case FormatFamily::Profile:
      break;
  }
  return {"calls", for_calls(census)};
}

std::string string_literal(std::string_view text) {
  std::string literal;
  runtime::append_json_string(literal, text);
  return literal;
}

}  // namespace nwp::cli
