#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/lower/lowerer.h"
#include "frontend/parse/syntax_error.h"
#include "ir/regex.h"
#include "ir/traits.h"

namespace nwp::frontend {
namespace {

// Expression::Kind lists the relations, and the text tests, in the order that the IR does.
template <class Enum>
Enum counted_from(Expression::Kind first, Expression::Kind kind) {
  return static_cast<Enum>(static_cast<int>(kind) - static_cast<int>(first));
}

// What an `or` joins, with or without parentheses.
void add_alternatives(const Expression& expression, std::vector<const Expression*>& found) {
  if (expression.kind != Expression::Kind::Or && expression.kind != Expression::Kind::Group) {
    found.push_back(&expression);
    return;
  }
  for (const Expression& operand : expression.operands) add_alternatives(operand, found);
}

// The operands that touch the `or` in `a and not b or c and d`: `b` ends one side, and `c` starts the other.
const Expression& last_test(const Expression& expression) {
  const bool joins = expression.kind == Expression::Kind::And || expression.kind == Expression::Kind::Not;
  return joins ? last_test(expression.operands.back()) : expression;
}

const Expression& first_test(const Expression& expression) {
  return expression.kind == Expression::Kind::And ? expression.operands.front() : expression;
}

bool is_plain(const ir::Terms& terms, ir::TermId id) {
  const ir::Term& term = terms[id];
  if (!ir::is_plain_operation(term)) return false;
  return (term.arity() < 1 || is_plain(terms, term.left)) && (term.arity() < 2 || is_plain(terms, term.right));
}

}  // namespace

Meaning Lowerer::lower(const Expression& expression) {
  if (!calls_.empty() && (call_failed_ || expansion_steps_ > limits::kExpansionSteps)) return {};
  if (!calls_.empty() && ++expansion_steps_ > limits::kExpansionSteps) {
    return fail(expression.span,
                fmt::format("expanding the definitions takes more than {} steps", limits::kExpansionSteps));
  }
  Meaning meaning{.depth = ++depth_};
  if (depth_ <= limits::kExpandedDepth) meaning = lower_by_kind(expression);
  --depth_;
  if (meaning.depth > limits::kExpandedDepth) {
    return fail(expression.span,
                fmt::format("this is more than {} levels deep once its names are expanded", limits::kExpandedDepth));
  }
  if (meaning.size > limits::kExpandedSize) {
    return fail(expression.span,
                fmt::format("this has more than {} parts once its names are expanded", limits::kExpandedSize));
  }
  if (meaning.bits > limits::kIntBits) {
    return fail(expression.span, fmt::format("this int can need more than {} bits", limits::kIntBits));
  }
  return meaning;
}

Meaning Lowerer::lower_by_kind(const Expression& expression) {
  using enum Expression::Kind;
  switch (expression.kind) {
    case Number:
      return number(expression);
    case String:
      return build_.text(expression.text);
    case True:
    case False:
      return build_.number(Sort::Bool, expression.kind == True ? 1 : 0);
    case Group:
      return lower(expression.operands[0]);
    case Reference:
      return reference(expression);
    case Has:
      return presence(expression);
    case HasReturn:
    case IsCall:
    case IsEvent:
      return node_kind(expression);
    case Negate:
    case BitNot:
      return unary(expression);
    case In:
      return membership(expression);
    case Selection:
      return fail(expression.span, "a selection alone is no formula and no value", kSelectionAdvice);
    default:
      if (expression.kind <= BitOr) return arithmetic(expression);
      if (expression.kind <= GreaterEqual) return comparison(expression);
      if (expression.kind <= EndsWith) return text_test(expression);
      return expression.kind <= Iff ? connective(expression) : selection(expression);
  }
}

Meaning Lowerer::formula(const Expression& expression) { return as_formula(lower(expression), expression.span); }

Meaning Lowerer::as_formula(const Meaning& value, Span span) {
  if (value.failed() || value.sort == Sort::Formula) return value;
  const bool varies = value.known == Meaning::Known::Variable;
  if (value.sort == Sort::Bool && varies) {
    return build_.formula({.op = Op::Compare}, {value, build_.number(Sort::Bool, 1)}, origin(span));
  }
  if (value.sort == Sort::Bool)
    return build_.formula({.op = build_[value].number != 0 ? Op::True : Op::False}, {}, origin(span));
  // A `let` that takes a name may be given one that a quantifier has bound.
  if (value.sort == Sort::String && (!varies || (!calls_.empty() && !value.node_use))) {
    return build_.formula({.op = Op::Compare}, {built_in_field(kNameSymbol, ir::Source::Own, span), value},
                          origin(span));
  }
  return fail(span, fmt::format("expected a formula, found {}", described(value.sort)),
              varies ? "Compare it with something, or test its presence with `has`." : "");
}

Meaning Lowerer::connective(const Expression& expression) {
  std::vector<Meaning> parts;
  parts.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) parts.push_back(formula(operand));
  Op op = Op::Or;
  if (expression.kind == Kind::Not) op = Op::Not;
  if (expression.kind == Kind::And) op = Op::And;
  if (expression.kind == Kind::Iff) op = Op::Iff;
  if (expression.kind == Kind::Implies)
    parts[0] = build_.formula({.op = Op::Not}, {parts[0]}, implied(expression.span));
  const Meaning result = build_.formula({.op = op}, parts, origin(expression.span));
  if (expression.kind == Kind::Or && !result.failed()) check_bare_strings(expression);
  return result;
}

void Lowerer::check_bare_strings(const Expression& disjunction) {
  const auto finding = [&](const Expression& bare, const Expression& other) {
    return error_at(
        bare.span, fmt::format("a bare string tests `name`, not the field in `{}`", program_.text(other.span)),
        fmt::format("Repeat the comparison for {0} or use `in [...]`; if the name is meant, write: name == {0}",
                    program_.text(bare.span)));
  };
  std::vector<const Expression*> alternatives;
  add_alternatives(disjunction, alternatives);
  if (const auto bare = std::ranges::find(alternatives, Kind::String, &Expression::kind); bare != alternatives.end()) {
    for (const Expression* other : alternatives) {
      if (!compares_other_field(*other)) continue;
      ir::Diagnostic error = finding(**bare, *other);
      fail(error.span, std::move(error.message), std::move(error.detail));
      return;
    }
  }
  // `is call and s == "x" or "y"` is likely the same slip, but the language allows it.
  for (size_t at = 1; at < disjunction.operands.size() && calls_.empty(); ++at) {
    const Expression& other = last_test(disjunction.operands[at - 1]);
    const Expression& bare = first_test(disjunction.operands[at]);
    if (bare.kind != Kind::String || !compares_other_field(other)) continue;
    program_.diagnostics.emplace_back(finding(bare, other)).severity = ir::Diagnostic::Severity::Warning;
  }
}

bool Lowerer::compares_other_field(const Expression& expression) {
  if (!expression.is_comparison() || expression.operands.size() < 2) return false;
  Meaning field = lower(expression.operands[0]);
  Meaning string = lower(expression.operands[1]);
  if (string.known == Meaning::Known::Variable) std::swap(field, string);
  if (field.sort != Sort::String || field.known != Meaning::Known::Variable || string.known == field.known)
    return false;
  const SymbolId name = program_.modules[expression.span.file].name_field;
  return build_[field].op != ir::Term::Op::Slot || build_[field].slot.field != field_id(program_.symbols[name]);
}

Meaning Lowerer::node_kind(const Expression& expression) {
  const Span span = expression.span;
  Meaning result;
  if (expression.kind == Kind::IsEvent) {
    const auto lacks = [&](Op op) {
      return build_.formula({.op = Op::Not}, {build_.formula({.op = op}, {}, implied(span))}, implied(span));
    };
    result = build_.formula({.op = Op::And}, {lacks(Op::IsCall), lacks(Op::HasReturn)}, origin(span));
  } else {
    result = build_.formula({.op = expression.kind == Kind::IsCall ? Op::IsCall : Op::HasReturn}, {}, origin(span));
  }
  result.reads_return = expression.kind == Kind::HasReturn;
  result.node_use = span;
  return result;
}

// A named value, such as `duration`, is present when all the fields that it reads are.
Meaning Lowerer::presence(const Expression& expression) {
  const Meaning value = lower(expression.operands[0]);
  if (value.failed()) return {};
  if (value.sort == Sort::Formula || (value.known == Meaning::Known::Constant && calls_.empty())) {
    return fail(expression.operands[0].span,
                fmt::format("`has` needs a field, and `{}` is {}", program_.text(expression.operands[0].span),
                            value.sort == Sort::Formula ? "a formula" : "a constant"));
  }
  if (!is_plain(specification_.terms, value.term())) {
    return build_.formula({.op = Op::HasValue}, {value}, origin(expression.span));
  }
  const std::vector<ir::Slot>& slots = specification_.terms.slots(value.term());
  const Origin place = slots.size() == 1 ? origin(expression.span) : implied(expression.span);
  std::vector<Meaning> parts;
  parts.reserve(slots.size());
  for (const ir::Slot slot : slots) parts.push_back(build_.formula({.op = Op::Has, .slot = slot}, {}, place));
  Meaning result = parts.size() == 1
                       ? parts[0]
                       : build_.formula({.op = parts.empty() ? Op::True : Op::And}, parts, origin(expression.span));
  result.include(value);
  return result;
}

Meaning Lowerer::comparison(const Expression& expression) {
  Meaning left = lower(expression.operands[0]);
  Meaning right = lower(expression.operands[1]);
  if (!unify(left, right, expression, expression.operands[1])) return {};
  const bool orders = expression.kind != Kind::Equal && expression.kind != Kind::NotEqual;
  if (orders && (left.sort == Sort::String || left.sort == Sort::Bool)) return refuse_operand(expression, left.sort);
  return compared(counted_from<ir::Relation>(Kind::Equal, expression.kind), left, right, origin(expression.span));
}

// An integer that no double equals lies strictly between the one that it was rounded to and the next.
Meaning Lowerer::compared(ir::Relation relation, const Meaning& left, const Meaning& right, Origin origin) {
  using enum ir::Relation;
  const int rounding = right.rounding - left.rounding;
  if (rounding == 0) return build_.formula({.op = Op::Compare, .relation = relation}, {left, right}, origin);
  if (relation == Equal || relation == NotEqual) {
    const Meaning& other = right.rounding != 0 ? left : right;
    return build_.formula({.op = Op::Compare, .relation = relation == Equal ? NotEqual : Equal}, {other, other},
                          origin);
  }
  const bool below = relation == Less || relation == LessEqual;
  relation = rounding > 0 ? (below ? Less : GreaterEqual) : (below ? LessEqual : Greater);
  return build_.formula({.op = Op::Compare, .relation = relation}, {left, right}, origin);
}

Meaning Lowerer::membership(const Expression& expression) {
  const Meaning subject = lower(expression.operands[0]);
  if (subject.sort == Sort::Formula) return refuse_operand(expression, subject.sort);
  std::vector<Meaning> tests;
  for (const Expression& member : std::span(expression.operands).subspan(1)) {
    Meaning left = subject;
    Meaning right = lower(member);
    if (!right.failed() && right.known == Meaning::Known::Variable)
      right = fail(member.span, "the list after `in` holds constants only");
    tests.push_back(unify(left, right, expression, member)
                        ? compared(ir::Relation::Equal, left, right, implied(expression.span))
                        : Meaning{});
  }
  Meaning result = build_.formula({.op = tests.empty() ? Op::False : Op::Or}, tests, origin(expression.span));
  result.include(subject);
  return result;
}

Meaning Lowerer::text_test(const Expression& expression) {
  const Meaning subject = lower(expression.operands[0]);
  const Expression& right = expression.operands[1];
  const Meaning operand =
      expression.kind == Kind::Matches ? constant(right, Sort::String, "the right side of `matches`") : lower(right);
  if (subject.failed() || operand.failed()) return {};
  if (operand.sort != Sort::String) {
    return fail(right.span, fmt::format("the right side of `{}` must be a string, not {}", expression.text,
                                        described(operand.sort)));
  }
  if (subject.sort != Sort::String) return refuse_operand(expression, subject.sort);
  const auto test = counted_from<ir::TextTest>(Kind::Matches, expression.kind);
  if (operand.known == Meaning::Known::Variable) {
    return build_.formula({.op = Op::TestTexts, .test = test}, {subject, operand}, origin(expression.span));
  }
  const std::string& text = build_[operand].text;
  if (expression.kind == Kind::Matches) {
    if (const auto problem = ir::regex_error(text))
      return fail(expression.operands[1].span, "bad regular expression: " + *problem);
  }
  return build_.formula({.op = Op::TestText, .test = test, .text = text}, {subject}, origin(expression.span));
}

}  // namespace nwp::frontend
