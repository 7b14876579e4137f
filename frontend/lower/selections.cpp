#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/lower/lowerer.h"
#include "ir/traits.h"

namespace nwp::frontend {

Meaning Lowerer::selection(const Expression& expression) {
  const Expression& selected = expression.operands[0];
  if (selected.kind == Kind::ValueRange) return value_quantifier(expression);
  ir::Formula result{.op = Op::Count, .axis = selected.axis};
  std::vector<Meaning> parts{filter(selected)};
  Meaning rest{.sort = Sort::Formula};  // the traits of the number or the pattern
  if (expression.has_body()) parts.push_back(named_body(expression));
  if (expression.kind == Kind::Every) {
    result.op = Op::Every;
  } else if (expression.kind == Kind::Match) {
    result.op = Op::Match;
    result.pattern = pattern(expression.operands[1], rest);
  } else {
    rest = bounds(expression, result);
    if (selected.operands.empty()) parts = {parts.back()};
    if (parts.size() == 2) parts = {build_.formula({.op = Op::And}, parts, implied(expression.span))};
  }
  if (rest.failed()) return {};
  Meaning meaning = build_.formula(std::move(result), parts, origin(expression.span));
  meaning.include(rest);
  return read_along(selected.axis, meaning, selected.span);
}

Meaning Lowerer::filter(const Expression& selected) {
  return selected.operands.empty() ? build_.formula({}, {}, implied(selected.span)) : formula(selected.operands[0]);
}

// A name that nothing uses is dropped, so that the formula can still be an automaton.
Meaning Lowerer::named_body(const Expression& quantifier) {
  const Expression& body = quantifier.operands.back();
  const SymbolId name = quantifier.operands[0].name.symbol;
  if (name == kNoSymbol) return formula(body);
  const uint32_t variable = new_variable();
  const std::optional<Meaning> outer = std::exchange(meanings_[name], Meaning{.sort = Sort::Node, .id = variable});
  const Meaning inside = formula(body);
  meanings_[name] = outer;
  if (!variable_is_used_[variable]) return inside;
  return build_.formula({.op = Op::Bind, .index = variable}, {inside}, origin(body.span));
}

// `every value` says that no value fails.
Meaning Lowerer::value_quantifier(const Expression& expression) {
  const Expression& range = expression.operands[0];
  const SymbolId field_symbol = field_named(range.operands[0]);
  const Meaning read = field_symbol == kNoSymbol ? Meaning{} : field(field_symbol, ir::Source::Own, range.span);
  if (read.failed()) return {};
  ir::Formula result{.op = Op::Values, .slot = build_[read].slot, .most = 0, .index = new_variable()};
  std::optional<Meaning>& bound = meanings_[range.name.symbol];
  const std::optional<Meaning> outer = std::exchange(bound, build_.variable(result.index, read.sort));
  Meaning body = formula(expression.operands.back());
  bound = outer;
  Meaning number{.sort = Sort::Formula};
  if (expression.kind == Kind::Every) {
    body = build_.formula({.op = Op::Not}, {body}, implied(expression.span));
  } else {
    number = bounds(expression, result);
  }
  Meaning meaning = build_.formula(std::move(result), {body}, origin(expression.span));
  meaning.include(number);
  meaning.selects = true;
  return meaning;
}

// Sets `least` and `most`, and gives the traits of the number.
Meaning Lowerer::bounds(const Expression& quantifier, ir::Formula& result) {
  Meaning traits{.sort = Sort::Formula};
  const Kind kind = quantifier.kind;
  const uint32_t bound = quantifier.has_number() ? count(quantifier.operands[1], traits) : kind == Kind::Some ? 1 : 0;
  result.least = kind == Kind::AtMost ? 0 : bound;
  result.most = kind == Kind::Some || kind == Kind::AtLeast ? ir::kUnbounded : bound;
  return traits;
}

// What becomes of the traits of `inside`, which is read at the nodes of an axis.
Meaning Lowerer::read_along(ir::Axis axis, Meaning inside, Span span) {
  if (inside.failed()) return {};
  if (inside.pinned != Meaning::kUnpinned) {
    return fail(span, "an argument that names a field would be read at another node, inside a selection",
                "Name the node with `as x` and pass `x.f`, or pass a constant or a formula.");
  }
  inside.selects = true;
  inside.node_use = ir::is_global(axis) ? std::nullopt : std::optional(span);
  return inside;
}

uint32_t Lowerer::new_variable() {
  variable_is_used_.push_back(false);
  return variable_is_used_.size() - 1;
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
