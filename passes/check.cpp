#include "passes/check.h"

#include <fmt/format.h>
#include "ir/shares.h"

#include "ir/trace_text.h"
#include "passes/logic/survey.h"
#include "passes/monitor/plan.h"
#include "passes/proof/prover.h"
#include "passes/values/cost.h"

namespace nwp::passes {

using namespace ir;

namespace {

// For each `every` of the properties, a formula that says that its filter matches some node.
using FilterUses = std::map<FormulaId, FormulaId>;

Specification with_filter_uses(Specification specification, FilterUses& uses) {
  for (const Property& property : specification.properties) {
    const Survey found = survey(specification, property.formula);
    for (const std::vector<FormulaId>* everys : {&found.everys, &found.inner_everys}) {
      for (const FormulaId id : *everys) {
        const Formula every = specification.formulas[id];
        const Axis axis = every.axis == Axis::Root ? Axis::Root : Axis::Node;
        uses[id] = specification.formulas.add(
            {.op = Formula::Op::Count, .operands = {every.operands[0]}, .axis = axis, .least = 1},
            specification.formulas.span(id));
      }
    }
  }
  return specification;
}

class Checker {
 public:
  Checker(const Specification& specification, Budget& budget)
      : budget_(budget),
        prover_(with_filter_uses(specification, filter_uses_), budget),
        spec_(prover_.specification()) {}

  std::vector<Finding> run() {
    for (const Claim& claim : spec_.claims) prove(claim);
    check_monitors();
    budget_.begin("checking the assumptions");
    if (!spec_.assumptions.empty() && prover_.find(assuming(spec_, {}), {}, share::kWarning).impossible()) {
      warn(spec_.assumptions.back().span,
           "no trace meets the assumptions, so every input is an error and every claim is empty");
      return std::move(findings_);
    }
    std::vector<Demand> can_hold;
    for (const Property& property : spec_.properties) {
      if (check_property(property)) can_hold.push_back({property.formula});
    }
    check_together(std::move(can_hold));
    return std::move(findings_);
  }

 private:
  void warn(Span span, std::string message, std::string detail = "") {
    findings_.push_back(
        {Finding::Kind::Warning, {Diagnostic::Severity::Warning, span, std::move(message), std::move(detail)}});
  }

  const char* traces() const { return spec_.assumptions.empty() ? "trace" : "assumed trace"; }

  void prove(const Claim& claim) {
    budget_.begin(fmt::format("proving the assert on line {}", line_of(spec_, claim.span)));
    Search search = prover_.find(assuming(spec_, {{claim.formula, claim.satisfiable}}));
    Finding finding{Finding::Kind::FailedClaim, {.span = claim.span}};
    if (search.result == Search::Result::Unknown) {
      finding.kind = Finding::Kind::Undecided;
      finding.diagnostic.message = "cannot decide this assert: " + search.reason;
      if (search.span && *search.span != claim.span) {
        finding.diagnostic.detail = fmt::format("It gave up at: {}", excerpt(spec_, *search.span));
      }
    } else if (search.found() == claim.satisfiable) {
      return;
    } else if (claim.satisfiable) {
      finding.diagnostic.message = fmt::format("this assert fails: no {} satisfies it", traces());
    } else {
      finding.diagnostic.message = "this assert fails";
      finding.diagnostic.detail = "A counterexample:\n" + tree_text(search.trace, spec_.fields);
      finding.counterexample = std::move(search.trace);
    }
    findings_.push_back(std::move(finding));
  }

  void check_monitors() {
    if (spec_.properties.empty()) return;
    std::vector<Diagnostic> diagnostics;
    const Plan plan = plan_monitor(prover_.translator(), Engine::Automatic, false, diagnostics);
    for (Diagnostic& diagnostic : diagnostics) findings_.push_back({Finding::Kind::Warning, std::move(diagnostic)});
    for (size_t at = 0; at < plan.properties.size(); ++at) {
      for_each_judge<ValueMachine>(plan.properties[at].judge, [&](const ValueMachine& machine) {
        too_large_ |= machine.is_too_large;
        warn_of_growth(spec_.properties[at], machine.formula);
      });
    }
  }

  void warn_of_growth(const Property& property, FormulaId formula) {
    const ValueCost cost = cost_of(spec_, formula, false);
    if (cost.time) {
      warn(property.span,
           fmt::format("`{}` can take time that grows faster than the trace: {}", property.name, *cost.time));
    }
    if (cost.memory) {
      warn(property.span, fmt::format("`{}` needs memory that grows with the trace: {}", property.name, *cost.memory));
    }
  }

  bool is_impossible(Demand demand) {
    return prover_.find(assuming(spec_, {demand}), {}, share::kWarning).impossible();
  }

  // Whether it may hold.
  bool check_property(const Property& property) {
    budget_.begin(fmt::format("checking `{}`", property.name));
    const Survey uses = survey(spec_, property.formula);
    if (uses.uses_neighbours && prover_.is_plain(property.formula)) {
      warn(property.span, fmt::format("for `{}`, a verdict may come late: it reads neighbours' fields, which the "
                                      "analysis treats as free values",
                                      property.name));
    }
    for (const std::vector<FormulaId>* everys : {&uses.everys, &uses.inner_everys}) {
      for (const FormulaId every : *everys) {
        const Span span = spec_.formulas.span(every);
        // Inside a library's definition, an empty filter can be what a caller's argument was meant to give.
        if (span.file != 0 && everys == &uses.inner_everys) continue;
        if (!is_impossible({filter_uses_.at(every)})) continue;
        warn(span.file == 0 ? span : property.span,
             fmt::format("in `{}`, the filter of this `every` matches no node of any {}", property.name, traces()));
      }
    }
    if (is_impossible({property.formula})) {
      warn(property.span, fmt::format("`{}` never holds: every {} violates it", property.name, traces()));
      return false;
    }
    if (is_impossible({property.formula, false})) {
      warn(property.span, fmt::format("`{}` never fails: every {} satisfies it", property.name, traces()));
    }
    return true;
  }

  void check_together(std::vector<Demand> properties) {
    budget_.begin("checking that the properties can hold together");
    while (properties.size() > 1 && !too_large_) {
      Search search = prover_.find(assuming(spec_, {}), properties, share::kWarning);
      if (!search.impossible() || search.needed.size() < 2) return;
      std::vector<Demand>& core = search.needed;
      for (size_t at = core.size(); at-- > 0;) {
        std::vector<Demand> others = core;
        others.erase(others.begin() + at);
        if (prover_.find(assuming(spec_, {}), others, share::kWarning).impossible()) core = others;
      }
      std::vector<std::string> names;
      const Property* last = nullptr;
      for (const Property& property : spec_.properties) {
        if (std::ranges::count(core, Demand{property.formula}) == 0) continue;
        names.push_back("`" + property.name + "`");
        last = &property;
      }
      warn(last->span, fmt::format("{} and {} contradict each other: no {} satisfies them all",
                                   fmt::join(names.begin(), names.end() - 1, ", "), names.back(), traces()));
      std::erase(properties, Demand{last->formula});
    }
  }

  Budget& budget_;
  FilterUses filter_uses_;
  Prover prover_;
  const Specification& spec_;
  std::vector<Finding> findings_;
  bool too_large_ = false;
};

}  // namespace

std::vector<Finding> check(const Specification& specification, Budget& budget) {
  return Checker(specification, budget).run();
}

Examples examples_of(const Specification& specification, FormulaId formula, Budget& budget) {
  Prover prover(specification, budget);
  prover.prefer_shortest();
  Search satisfying = prover.find(assuming(specification, {{formula, true}}), {}, share::kWarning);
  Search violating = prover.find(assuming(specification, {{formula, false}}), {}, share::kWarning);
  Examples examples{.never_holds = satisfying.impossible(), .never_fails = violating.impossible()};
  if (satisfying.found()) examples.satisfying = std::move(satisfying.trace);
  if (violating.found()) examples.violating = std::move(violating.trace);
  return examples;
}

}  // namespace nwp::passes
