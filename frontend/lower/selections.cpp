#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/lower/lowerer.h"

namespace nwp::frontend {

Meaning Lowerer::selection(const Expression& expression) {
  const Expression& selected = expression.operands[0];
  ir::Formula result{.op = Op::Count, .axis = selected.axis};
  std::vector<Meaning> parts{selected.operands.empty() ? build_.formula({}, {}, implied(selected.span))
                                                       : formula(selected.operands[0])};
  Meaning rest{.sort = Sort::Formula};  // the traits of the number or the pattern
  if (expression.kind == Kind::Every) {
    result.op = Op::Every;
    parts.push_back(formula(expression.operands[1]));
  } else if (expression.kind == Kind::Match) {
    result.op = Op::Match;
    result.pattern = pattern(expression.operands[1], rest);
  } else if (expression.kind == Kind::Some) {
    result.least = 1;
  } else if (expression.kind == Kind::No) {
    result.most = 0;
  } else {
    const uint32_t bound = count(expression.operands[1], rest);
    if (expression.kind != Kind::AtMost) result.least = bound;
    if (expression.kind != Kind::AtLeast) result.most = bound;
  }
  if (rest.failed()) return {};

  Meaning meaning = build_.formula(std::move(result), parts, origin(expression.span));
  meaning.include(rest);
  if (meaning.failed()) return {};
  if (meaning.pinned != Meaning::kUnpinned) {
    return fail(selected.span, "an argument that names a field would be read at another node, inside a selection",
                "Pass a constant or a formula, or compare with a neighbour's field such as `parent.x`.");
  }
  meaning.selects = true;
  meaning.node_use.reset();
  if (selected.axis != ir::Axis::Node && selected.axis != ir::Axis::Root) meaning.node_use = selected.span;
  return meaning;
}

ir::PatternId Lowerer::pattern(const Expression& expression, Meaning& traits) {
  const bool joins = expression.kind == Kind::Choice || expression.kind == Kind::Sequence;
  if (joins && expression.operands.size() == 1) return pattern(expression.operands[0], traits);

  ++depth_;
  Meaning own{.sort = Sort::Formula};
  ir::Pattern result;
  if (depth_ > limits::kExpandedDepth) {
    own.depth = depth_;
  } else if (joins) {
    if (expression.kind == Kind::Choice && !expression.operands.empty()) result.op = ir::Pattern::Op::Choice;
    for (const Expression& part : expression.operands) result.parts.push_back(pattern(part, own));
  } else if (expression.kind >= Kind::Star) {
    result = repeat(expression, own);
  } else {
    const Meaning test = expression.kind == Kind::AnyNode    ? build_.formula({}, {}, implied(expression.span))
                         : expression.kind == Kind::NodeTest ? formula(expression.operands[0])
                                                             : formula(expression);
    own.include(test);
    result = {.op = ir::Pattern::Op::Node, .formula = test.formula()};
  }
  --depth_;
  traits.include(own);
  return specification_.formulas.add(result);
}

ir::Pattern Lowerer::repeat(const Expression& expression, Meaning& traits) {
  ir::Pattern result{.op = ir::Pattern::Op::Repeat, .parts = {pattern(expression.operands[0], traits)}};
  Meaning bounds{.sort = Sort::Int};
  if (expression.kind == Kind::Plus) result.least = 1;
  if (expression.kind == Kind::Optional) result.most = 1;
  if (expression.kind >= Kind::Times) result.least = count(expression.operands[1], bounds);
  if (expression.kind == Kind::Times) result.most = result.least;
  if (expression.kind == Kind::TimesBetween) result.most = count(expression.operands[2], bounds);
  if (result.least > result.most && !bounds.failed() && bounds.known == Meaning::Known::Constant) {
    bounds = fail(expression.span,
                  fmt::format("this asks for at least {} repeats and at most {}", result.least, result.most));
  }
  traits.include(bounds);
  return result;
}

uint32_t Lowerer::count(const Expression& expression, Meaning& traits) {
  Meaning value = constant(expression, Sort::Int, "a count");
  if (!value.failed() && (build_[value].number < 0 || build_[value].number > limits::kCount)) {
    value = fail(expression.span, fmt::format("a count must be between 0 and {}", limits::kCount));
  }
  traits.include(value);
  return value.failed() ? 0 : static_cast<uint32_t>(build_[value].number);
}

}  // namespace nwp::frontend
