#include "passes/diff.h"

#include <fmt/format.h>

#include "ir/guards/print.h"
#include "ir/merge.h"
#include "passes/logic/survey.h"
#include "passes/proof/prover.h"

namespace nwp::passes {

using namespace ir;

namespace {

struct PolicyRule {
  std::string name;
  Demand demand;
};

std::vector<PolicyRule> rules_of(const Specification& items, const Specification& both) {
  std::vector<PolicyRule> rules;
  rules.reserve(items.assumptions.size() + items.properties.size());
  for (const Assumption& assumption : items.assumptions) {
    rules.push_back({fmt::format("the assumption on line {}", line_of(both, assumption.span)), {assumption.formula}});
  }
  for (const Property& property : items.properties) rules.push_back({"`" + property.name + "`", {property.formula}});
  return rules;
}

std::vector<PolicyDifference::Change> forbidden_only_by(const std::vector<PolicyRule>& strict,
                                                        const std::vector<PolicyRule>& lenient, Prover& prover) {
  std::vector<PolicyDifference::Change> changes;
  for (const PolicyRule& rule : strict) {
    if (std::ranges::count(lenient, rule.demand, &PolicyRule::demand) > 0) continue;
    // A rule's namesake is the likeliest to imply it.
    std::vector<Demand> allowed;
    for (const PolicyRule& other : lenient)
      allowed.insert(other.name == rule.name ? allowed.begin() : allowed.end(), other.demand);
    prover.translator().budget().begin("comparing " + rule.name);
    Search search = prover.find({{rule.demand.formula, false}}, allowed);
    if (search.found()) changes.push_back({rule.name, std::move(search.trace)});
    if (search.result == Search::Result::Unknown) changes.push_back({rule.name, std::nullopt, search.reason});
  }
  return changes;
}

std::string reading_of(const Specification& policy) {
  if (!policy.input) return "no `input` item";
  std::set<std::string> options;
  for (const auto& [name, value] : policy.input->options)
    options.insert(value.empty() ? name : name + " = " + ir::quoted(value));
  return fmt::format("`input {}{}{}`", policy.input->format, options.empty() ? "" : " with ", fmt::join(options, ", "));
}

}  // namespace

PolicyDifference diff(const Specification& old_policy, const Specification& new_policy, Budget& budget) {
  if (reading_of(old_policy) != reading_of(new_policy)) {
    return {.other_input =
                fmt::format("the old has {}, and the new has {}", reading_of(old_policy), reading_of(new_policy))};
  }
  Specification both = old_policy;
  const Specification new_items = merge(both, new_policy);
  const std::vector<PolicyRule> old_rules = rules_of(old_policy, both);
  const std::vector<PolicyRule> new_rules = rules_of(new_items, both);
  PolicyDifference result{.fields = both.fields};
  Prover prover(std::move(both), budget);
  result.newly_forbidden = forbidden_only_by(new_rules, old_rules, prover);
  result.newly_allowed = forbidden_only_by(old_rules, new_rules, prover);
  return result;
}

}  // namespace nwp::passes
