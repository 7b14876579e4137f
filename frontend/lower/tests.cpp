#include <fmt/core.h>

#include "frontend/lower/lowerer.h"

namespace nwp::frontend {
namespace {

std::optional<ir::Value> field_value(const ir::Term& constant) {
  switch (constant.type) {
    case ir::Type::Bool:
      return constant.number != 0;
    case ir::Type::Int:
      if (constant.number != static_cast<int64_t>(constant.number)) return std::nullopt;
      return static_cast<int64_t>(constant.number);
    case ir::Type::Bits:
      return static_cast<uint64_t>(constant.number);
    case ir::Type::Float:
      return constant.real;
    default:
      return constant.text;
  }
}

}  // namespace

RuleTest Lowerer::lower_test(const Item& item) {
  RuleTest test{.title = item.string->text, .span = item.string->span};
  for (const Step& step : item.steps) add_step(step, false, test.trace);
  for (const Expectation& written : item.expectations) {
    RuleTest::Expected& expected = test.expectations.emplace_back(
        RuleTest::Expected{.span = written.span,
                           .formula = closed_formula(written.formula, "an `expect`").formula(),
                           .holds = written.holds,
                           .at_end = written.at_end});
    if (!written.event) continue;
    Meaning ignored;
    expected.event = count(*written.event, ignored);
    if (*expected.event > test.trace.size()) {
      fail(written.event->span,
           fmt::format("this trace has no event {}; its last is {}", *expected.event, test.trace.size()));
    }
  }
  return test;
}

void Lowerer::add_step(const Step& step, bool in_block, ir::Trace& trace) {
  using enum Step::Kind;
  if (in_block && (step.kind == Call || step.kind == Return)) {
    fail(step.span, "inside the braces of a call, a call needs braces too, and there is no `return`",
         "The closing brace is the return. Write a trace with unmatched calls or returns without braces.");
  }
  ir::Event first{step.kind == Event    ? ir::EventKind::Event
                  : step.kind == Return ? ir::EventKind::Return
                                        : ir::EventKind::Call};
  ir::Event last{ir::EventKind::Return};
  for (const Assignment& assignment : step.values) {
    const ir::Source source = assignment.target.source;
    if (source == ir::Source::Own || (source == ir::Source::Return && step.kind == Block)) {
      assign(assignment, source == ir::Source::Own ? first : last);
    } else {
      fail(assignment.target.span, "a step sets its own fields, and a call with braces also those of its `return`");
    }
  }
  if (step.label) {
    const ir::FieldId name = field_id(program_.symbols[program_.modules[step.span.file].name_field]);
    if (!first.fields.emplace(name, step.label->text).second) fail(step.label->span, "this step's name is given twice");
    last.fields.emplace(name, step.label->text);
  }
  trace.push_back(std::move(first));
  for (const Step& inner : step.steps) add_step(inner, true, trace);
  if (step.kind == Block) trace.push_back(std::move(last));
}

void Lowerer::assign(const Assignment& assignment, ir::Event& event) {
  const Name& name = assignment.target.name;
  if (name.symbol == kNoSymbol) return;
  const Symbol& symbol = program_.symbols[name.symbol];
  if (symbol.kind != Symbol::Kind::Field) {
    fail(name.span, fmt::format("`{}` is not a field, so a step cannot set it", name.text));
    return;
  }
  if (symbol.sort == Sort::Unknown) return;
  const Meaning value = constant(assignment.value, symbol.sort, fmt::format("the value of `{}`", name.text));
  if (value.failed()) return;
  const std::optional<ir::Value> stored = field_value(build_[value]);
  if (!stored) {
    fail(assignment.value.span, "this does not fit in the 64 bits of an int field");
  } else if (!event.fields.emplace(field_id(symbol), *stored).second) {
    fail(name.span, fmt::format("`{}` is set twice", name.text));
  }
}

}  // namespace nwp::frontend
