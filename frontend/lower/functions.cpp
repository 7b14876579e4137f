#include <fmt/core.h>
#include <re2/re2.h>

#include "frontend/lower/lowerer.h"

namespace nwp::frontend {

using TermOp = ir::Term::Op;

Meaning Lowerer::function(const Expression& call, const Function& callee) {
  if (callee.arity == 0) {
    const Meaning time = built_in_field(kTimeSymbol, ir::Source::Own, call.span);
    if (time.failed()) return {};
    Meaning ordered = build_.formula({.op = Op::TimeOrdered, .slot = build_[time].slot}, {}, origin(call.span));
    ordered.selects = true;
    return ordered;
  }
  if (ir::Term{.op = callee.op}.is_total()) return total(call, callee);
  if (callee.op == TermOp::Capture || callee.op == TermOp::Replace) return rewriting(call, callee);
  if (callee.op != TermOp::Either) return conversion(call, callee);
  Meaning first = lower(call.operands[0]);
  Meaning second = convert(lower(call.operands[1]), first.sort, call.operands[1].span);
  first = convert(first, second.sort, call.operands[0].span);
  if (first.failed() || second.failed()) return {};
  if (first.sort == Sort::Formula) return refuse_argument(call, 0, first.sort, "a value");
  if (second.sort != first.sort) return refuse_argument(call, 1, second.sort, described(first.sort));
  return build_.term({.op = TermOp::Either}, {first, second});
}

Meaning Lowerer::total(const Expression& call, const Function& callee) {
  const Expression& selected = call.operands[0];
  if (selected.kind != Kind::Selection) {
    return fail(selected.span, fmt::format("`{}` takes a selection first, such as `children[...]`", callee.name));
  }
  const Meaning nodes =
      build_.formula({.op = Op::Count, .axis = selected.axis, .least = 1}, {filter(selected)}, implied(selected.span));
  const Meaning value =
      callee.arity == 1 ? build_.number(Sort::Int, 1) : convert(lower(call.operands[1]), Sort::Int, call.span);
  if (nodes.failed() || value.failed()) return {};
  const bool adds = callee.op == TermOp::Sum || callee.op == TermOp::Average;
  const bool orders = callee.op == TermOp::Min || callee.op == TermOp::Max;
  const bool is_number = value.sort == Sort::Int || value.sort == Sort::Float;
  if (value.sort == Sort::Formula) return refuse_argument(call, 1, value.sort, "a value");
  if ((adds || orders) && !is_number && (value.sort != Sort::Bits || callee.op == TermOp::Average)) {
    return refuse_argument(call, 1, value.sort, "a number");
  }
  Meaning result = build_.term({.op = callee.op, .selection = nodes.formula()}, {value},
                               callee.op == TermOp::Distinct ? Sort::Int : value.sort);
  result.include(nodes);
  result.known = Meaning::Known::Variable;
  return read_along(selected.axis, result, selected.span);
}

Meaning Lowerer::conversion(const Expression& call, const Function& callee) {
  const TermOp op = callee.op;
  const Meaning value = convert(lower(call.operands[0]), op == TermOp::Round ? Sort::Float : Sort::Int, call.span);
  if (value.failed()) return {};
  const bool fits = op == TermOp::Abs       ? value.sort == Sort::Int || value.sort == Sort::Float
                    : op == TermOp::Round   ? value.sort == Sort::Float
                    : op == TermOp::ToFloat ? value.sort == Sort::Int || value.sort == Sort::String
                                            : value.sort == Sort::String;
  if (!fits) {
    const char* wanted = op == TermOp::Abs       ? "an int or a float"
                         : op == TermOp::Round   ? "a float"
                         : op == TermOp::ToFloat ? "a string or an int"
                                                 : "a string";
    return refuse_argument(call, 0, value.sort, wanted);
  }
  return build_.term({.op = op}, {value},
                     op == TermOp::Abs       ? value.sort
                     : op == TermOp::ToFloat ? Sort::Float
                                             : Sort::Int);
}

// Monitors run these two on RE2 itself.
Meaning Lowerer::rewriting(const Expression& call, const Function& callee) {
  const Meaning subject = lower(call.operands[0]);
  const Meaning pattern = constant(call.operands[1], Sort::String, "a regular expression");
  const Meaning last = callee.arity == 3 ? lower(call.operands[2]) : subject;
  if (subject.failed() || pattern.failed() || last.failed()) return {};
  if (subject.sort != Sort::String) return refuse_argument(call, 0, subject.sort, "a string");
  if (last.sort != Sort::String) return refuse_argument(call, 2, last.sort, "a string");
  const std::string text = build_[pattern].text;
  if (pattern.known == Meaning::Known::Constant) {
    const Span span = call.operands[1].span;
    const RE2 expression(text, RE2::Quiet);
    if (!expression.ok()) return fail(span, "bad regular expression: " + expression.error());
    if (RE2::PartialMatch(text, R"((^|[^\\])(\\\\)*\\C)")) {
      return fail(span, "bad regular expression: `\\C` could split a character");
    }
    if (callee.op == TermOp::Capture && expression.NumberOfCapturingGroups() == 0) {
      return fail(span, "`capture` needs a group in parentheses", R"*(For example: capture(url, r"/users/(\d+)"))*");
    }
  }
  const ir::Term term{.op = callee.op, .text = text};
  return callee.arity == 3 ? build_.term(term, {subject, last}) : build_.term(term, {subject});
}

Meaning Lowerer::refuse_argument(const Expression& call, size_t position, Sort sort, std::string_view wanted) {
  return fail(call.operands[position].span,
              fmt::format("`{}` needs {} here, not {}", call.name.text, wanted, described(sort)));
}

}  // namespace nwp::frontend
