#include "cli/proof_commands.h"

#include <fmt/format.h>

#include "cli/progress.h"
#include "frontend/render.h"
#include "ir/trace_text.h"
#include "passes/check.h"
#include "passes/diff.h"

namespace nwp::cli {
namespace {

using Change = passes::PolicyDifference::Change;

template <class Work>
auto with_budget(const CompileOptions& compile, const Work& work) {
  ir::Budget budget(compile.budget);
  const Progress progress(budget);
  return work(budget);
}

std::string counted(size_t count, const char* one, const char* many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

std::string changes_text(const std::vector<Change>& changes, const char* heading,
                         const std::vector<ir::Field>& fields) {
  std::string text;
  for (const Change& change : changes) {
    text += change.trace
                ? fmt::format("\n{} {}:\n{}\n", heading, change.rule, ir::tree_text(*change.trace, fields))
                : fmt::format("\nCannot decide whether {} makes a difference: {}.\n", change.rule, change.reason);
  }
  return text;
}

const ir::Property& chosen_property(const ir::Specification& specification, const std::string& name) {
  std::vector<std::string> names;
  for (const ir::Property& property : specification.properties) {
    if (property.name == name || (name.empty() && specification.properties.size() == 1)) return property;
    names.push_back(property.name);
  }
  if (names.empty()) throw std::runtime_error("this file has no property");
  const std::string problem = name.empty() ? "name a property with --property" : "there is no property `" + name + "`";
  throw std::runtime_error(fmt::format("{}; the file has {}", problem, fmt::join(names, ", ")));
}

}  // namespace

int check(const CompileOptions& compile, const std::string& witness) {
  using Kind = passes::Finding::Kind;
  const std::optional<ir::Specification> specification = load_rules(compile.path);
  if (!specification) return kError;
  protect_rules(*specification, witness);
  const auto findings = with_budget(compile, [&](ir::Budget& budget) { return passes::check(*specification, budget); });
  for (const passes::Finding& finding : findings) frontend::print(finding.diagnostic, specification->files);

  const auto first =
      std::ranges::find_if(findings, [](const auto& finding) { return finding.counterexample.has_value(); });
  if (!witness.empty() && first != findings.end()) {
    write_output(witness, ir::event_lines(*first->counterexample, specification->fields, specification->input));
  }
  const auto count = [&](Kind kind) {
    return static_cast<size_t>(std::ranges::count(findings, kind, &passes::Finding::kind));
  };
  const size_t claims = specification->claims.size();
  std::string summary = counted(specification->properties.size(), "property", "properties") + " checked";
  if (claims > 0)
    summary += fmt::format(", {} of {} proved", claims - count(Kind::FailedClaim) - count(Kind::Undecided),
                           counted(claims, "assert", "asserts"));
  if (count(Kind::Warning) > 0) summary += ", " + counted(count(Kind::Warning), "warning", "warnings");
  if (witness != "-") write_output("-", summary + "\n");
  if (count(Kind::Undecided) > 0) return kError;
  return count(Kind::FailedClaim) > 0 ? kFinding : kSuccess;
}

int diff(const CompileOptions& compile, const std::string& new_path) {
  const std::optional<ir::Specification> old_policy = load_rules(compile.path);
  const std::optional<ir::Specification> new_policy = load_rules(new_path);
  if (!old_policy || !new_policy) return kError;
  const passes::PolicyDifference found =
      with_budget(compile, [&](ir::Budget& budget) { return passes::diff(*old_policy, *new_policy, budget); });
  if (found.other_input) {
    write_output("-",
                 fmt::format("cannot decide how the new policy relates to the old\n\nThey read the input differently: "
                             "{}. Give them the same item to compare their rules.\n",
                             *found.other_input));
    return kError;
  }
  const auto is_shown = [](const Change& change) { return change.trace.has_value(); };
  const bool forbids = std::ranges::any_of(found.newly_forbidden, is_shown);
  const bool allows = std::ranges::any_of(found.newly_allowed, is_shown);
  const bool decided = (forbids || found.newly_forbidden.empty()) && (allows || found.newly_allowed.empty());
  const char* answer = !decided            ? "cannot decide how the new policy relates to the old"
                       : forbids && allows ? "neither: the new policy is stricter on some traces and looser on others"
                       : forbids           ? "stricter: the new policy allows only traces that the old one allows"
                       : allows            ? "looser: the new policy allows every trace that the old one allows"
                                           : "same: the two policies allow the same traces";
  write_output("-",
               fmt::format("{}\n{}{}", answer,
                           changes_text(found.newly_forbidden, "Allowed before, and now forbidden by", found.fields),
                           changes_text(found.newly_allowed, "Allowed now, and forbidden before by", found.fields)));
  if (!decided) return kError;
  return forbids || allows ? kFinding : kSuccess;
}

int dump(const CompileOptions& compile, const DumpOptions& options) {
  const std::optional<ir::Specification> specification = load_rules(compile.path);
  if (!specification) return kError;
  const ir::Property& property = chosen_property(*specification, options.property);
  try {
    write_output("-", with_budget(compile, [&](ir::Budget& budget) {
                   return passes::dump(*specification, property, options.pass, options.form, compile.engine, budget);
                 }));
    return kSuccess;
  } catch (const ir::TooLarge& error) {
    frontend::print(passes::too_large(error, property.span, "`" + property.name + "`"), specification->files);
    return kError;
  }
}

}  // namespace nwp::cli
