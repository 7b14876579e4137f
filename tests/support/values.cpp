#include "tests/support/values.h"

#include <gmpxx.h>
#include <re2/re2.h>

#include <optional>
#include <stdexcept>
#include <variant>

namespace nwp::testing {
namespace {

using TermOp = ir::Term::Op;

// An int, bits and a bool are all integers here.
using Exact = std::variant<mpz_class, double, std::string>;

mpz_class integer(ir::Int128 value) {
  return (mpz_class(static_cast<int64_t>(value >> 64)) << 64) + static_cast<uint64_t>(value);
}

mpz_class floor_divide(const mpz_class& dividend, const mpz_class& divisor) {
  mpz_class quotient;
  mpz_fdiv_q(quotient.get_mpz_t(), dividend.get_mpz_t(), divisor.get_mpz_t());
  return quotient;
}

mpz_class calculate(TermOp op, const mpz_class& left, const mpz_class& right) {
  switch (op) {
    case TermOp::Add:
      return left + right;
    case TermOp::Subtract:
      return left - right;
    case TermOp::Negate:
      return -left;
    case TermOp::Multiply:
      return left * right;
    case TermOp::Divide:
      return floor_divide(left, right);
    case TermOp::Modulo:
      return left - floor_divide(left, right) * right;
    case TermOp::ShiftLeft:
      return left << right.get_ui();
    case TermOp::ShiftRight:
      return left >> right.get_ui();
    case TermOp::BitAnd:
      return left & right;
    case TermOp::BitOr:
      return left | right;
    case TermOp::BitXor:
      return left ^ right;
    default:
      return ~left;
  }
}

Exact exact(const ir::Value& value) {
  if (const auto* truth = std::get_if<bool>(&value)) return mpz_class(*truth ? 1 : 0);
  if (const auto* number = std::get_if<int64_t>(&value)) return mpz_class(*number);
  if (const auto* bits = std::get_if<uint64_t>(&value)) return mpz_class(*bits);
  if (const auto* real = std::get_if<double>(&value)) return *real;
  return std::get<std::string>(value);
}

std::optional<Exact> value_of(ir::TermId id, const ir::Terms& terms, const SlotReader& read) {
  const ir::Term& term = terms[id];
  if (term.op == TermOp::Number) return integer(term.number);
  if (term.op == TermOp::Real) return term.real;
  if (term.op == TermOp::Text) return term.text;
  if (term.op == TermOp::Slot) {
    const ir::Value* value = read(term.slot);
    return value == nullptr ? std::nullopt : std::optional(exact(*value));
  }
  const std::optional<Exact> left = value_of(term.left, terms, read);
  const std::optional<Exact> right = term.arity() == 2 ? value_of(term.right, terms, read) : integer(term.number);
  if (!left || !right) return std::nullopt;
  mpz_class result = calculate(term.op, std::get<mpz_class>(*left), std::get<mpz_class>(*right));
  if (term.type == ir::Type::Bits) result &= mpz_class(~uint64_t{0});
  return result;
}

bool related(ir::Relation relation, const Exact& left, const Exact& right) {
  switch (relation) {
    case ir::Relation::Equal:
      return left == right;
    case ir::Relation::NotEqual:
      return left != right;
    case ir::Relation::Less:
      return left < right;
    case ir::Relation::LessEqual:
      return left <= right;
    case ir::Relation::Greater:
      return left > right;
    default:
      return left >= right;
  }
}

bool matches(const std::string& text, const std::string& pattern) {
  RE2::Options options;
  options.set_dot_nl(true);
  thread_local std::map<std::string, RE2> compiled;
  const RE2& expression = compiled.try_emplace(pattern, pattern, options).first->second;
  if (!expression.ok()) throw std::invalid_argument("RE2 refuses " + pattern);
  return RE2::FullMatch(text, expression);
}

}  // namespace

bool comparison_holds(const ir::Formula& formula, const ir::Terms& terms, const SlotReader& read) {
  const std::optional<Exact> left = value_of(formula.left, terms, read);
  if (!left) return false;
  if (formula.op == ir::Formula::Op::Compare) {
    const std::optional<Exact> right = value_of(formula.right, terms, read);
    return right && related(formula.relation, *left, *right);
  }
  const auto& text = std::get<std::string>(*left);
  switch (formula.test) {
    case ir::TextTest::Matches:
      return matches(text, formula.text);
    case ir::TextTest::Contains:
      return text.find(formula.text) != std::string::npos;
    case ir::TextTest::StartsWith:
      return text.starts_with(formula.text);
    default:
      return text.ends_with(formula.text);
  }
}

}  // namespace nwp::testing
