#include "frontend/rule_tests.h"

#include <fmt/core.h>

#include "frontend/extract.h"
#include "frontend/literals.h"
#include "passes/judge.h"

namespace nwp::frontend {
namespace {

using Verdict = passes::Judgement::Verdict;

passes::Judgement judge_alone(const Compilation& program, const RuleTest::Expected& expected, const ir::Trace& written,
                              ir::Budget& budget) {
  const auto [specification, fields] = extract(program, {{.span = expected.span, .formula = expected.formula}}, {});
  ir::Trace trace;
  for (const ir::Event& event : written) {
    trace.push_back({.kind = event.kind});
    for (const auto& [field, value] : event.fields) {
      if (const auto kept = fields.find(field); kept != fields.end()) trace.back().fields.emplace(kept->second, value);
    }
  }
  return passes::judge(specification, specification.properties[0].formula, trace, budget);
}

// As an `expect` would say it.
std::string spelled(bool holds, bool at_end, std::optional<uint64_t> event) {
  return fmt::format("{}{}", holds ? "holds" : "violated",
                     at_end  ? " at end"
                     : event ? fmt::format(" at {}", *event)
                             : "");
}

std::optional<uint64_t> event_of(const passes::Judgement& found) {
  return found.timed && !found.at_end ? std::optional(found.event) : std::nullopt;
}

}  // namespace

TestResult run_test(const Compilation& program, const RuleTest& test, ir::Budget& budget) {
  TestResult result;
  const auto fail = [&](Span span, const std::string& message, std::string detail = {}) {
    result.failures.push_back(
        error_at(span, fmt::format("test {}: {}", quote(test.title), message), std::move(detail)));
  };
  for (const RuleTest::Expected& expected : test.expectations) {
    const passes::Judgement found = judge_alone(program, expected, test.trace, budget);
    if (found.verdict == Verdict::BreaksAssumptions) {
      const std::optional<uint64_t> event = event_of(found);
      fail(test.span, "the trace breaks an `assume`" + (event ? fmt::format(" at event {}", *event) : ""));
      break;
    }
    const bool holds = found.verdict == Verdict::Holds;
    const bool states_when = expected.at_end || expected.event;
    if (holds == expected.holds && states_when && !found.timed) {
      fail(expected.span, "the verdict is right, but this formula is too large to tell when it comes");
      result.decided = false;
    } else if (holds != expected.holds || (states_when && expected.event != event_of(found))) {
      fail(expected.span,
           fmt::format("expected `{}`, but it is `{}`", spelled(expected.holds, expected.at_end, expected.event),
                       spelled(holds, found.timed && found.at_end, event_of(found))));
    }
  }
  return result;
}

}  // namespace nwp::frontend
