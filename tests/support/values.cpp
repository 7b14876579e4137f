#include "tests/support/values.h"

#include <re2/re2.h>

#include <cmath>
#include <stdexcept>

namespace nwp::testing {
namespace {

using TermOp = ir::Term::Op;

mpz_class integer(ir::Int128 value) {
  return (mpz_class(static_cast<int64_t>(value >> 64)) << 64) + static_cast<uint64_t>(value);
}

mpz_class floor_divide(const mpz_class& dividend, const mpz_class& divisor) {
  mpz_class quotient;
  mpz_fdiv_q(quotient.get_mpz_t(), dividend.get_mpz_t(), divisor.get_mpz_t());
  return quotient;
}

mpz_class on_integers(TermOp op, const mpz_class& left, const mpz_class& right) {
  switch (op) {
    case TermOp::Add:
      return left + right;
    case TermOp::Subtract:
      return left - right;
    case TermOp::Negate:
      return -left;
    case TermOp::Multiply:
    case TermOp::Product:
      return left * right;
    case TermOp::Divide:
    case TermOp::Quotient:
      return floor_divide(left, right);
    case TermOp::Abs:
      return abs(left);
    case TermOp::Modulo:
    case TermOp::Remainder:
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

std::optional<Exact> finite(double real) { return std::isfinite(real) ? std::optional<Exact>(real) : std::nullopt; }

std::optional<Exact> on_reals(TermOp op, double left, double right) {
  if (op == TermOp::Round) return mpz_class(std::round(left));
  if (op == TermOp::Abs || op == TermOp::Negate) return op == TermOp::Abs ? std::abs(left) : -left;
  if (op == TermOp::Add || op == TermOp::Subtract) return finite(op == TermOp::Add ? left + right : left - right);
  return finite(op == TermOp::Product ? left * right : left / right);
}

const RE2& expression(const std::string& pattern) {
  RE2::Options options;
  options.set_dot_nl(true);
  thread_local std::map<std::string, RE2> compiled;
  const RE2& result = compiled.try_emplace(pattern, pattern, options).first->second;
  if (!result.ok()) throw std::invalid_argument("RE2 refuses " + pattern);
  return result;
}

std::optional<Exact> int_in(const std::string& text) {
  std::string sign;
  std::string hex;
  std::string decimal;
  if (!RE2::FullMatch(text, expression(R"([\s\v]*([-+]?)(?:0[xX]([0-9a-fA-F]+)|(\d+))[\s\v]*)"), &sign, &hex,
                      &decimal)) {
    return std::nullopt;
  }
  const mpz_class number = mpz_class(hex + decimal, hex.empty() ? 10 : 16) * (sign == "-" ? -1 : 1);
  return number.fits_slong_p() ? std::optional<Exact>(number) : std::nullopt;
}

std::optional<Exact> on_text(const ir::Term& term, std::string text, const Exact& other) {
  if (term.op == TermOp::ParseInt) return int_in(text);
  if (term.op == TermOp::ToFloat) {
    const bool is_number = RE2::FullMatch(text, expression(R"([\s\v]*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?[\s\v]*)"));
    return is_number ? finite(std::strtod(text.c_str(), nullptr)) : std::nullopt;
  }
  if (term.op == TermOp::Length) return mpz_class(RE2::GlobalReplace(&text, expression("."), ""));
  if (term.op == TermOp::Replace) {
    std::string literal = std::get<std::string>(other);
    RE2::GlobalReplace(&literal, expression(R"(\\)"), R"(\\\\)");
    RE2::GlobalReplace(&text, expression(term.text), literal);
    return text;
  }
  re2::StringPiece group;
  if (!RE2::FullMatch(text, expression(term.text), &group) || group.data() == nullptr) return std::nullopt;
  return std::string(group);
}

}  // namespace

Exact exact(const ir::Value& value) {
  if (const auto* truth = std::get_if<bool>(&value)) return mpz_class(*truth ? 1 : 0);
  if (const auto* number = std::get_if<int64_t>(&value)) return mpz_class(*number);
  if (const auto* bits = std::get_if<uint64_t>(&value)) return mpz_class(*bits);
  if (const auto* real = std::get_if<double>(&value)) return *real;
  return std::get<std::string>(value);
}

std::optional<Exact> calculate(const ir::Term& term, const std::vector<Exact>& operands) {
  if (term.op == TermOp::Number) return integer(term.number);
  if (term.op == TermOp::Real) return term.real;
  if (term.op == TermOp::Text) return term.text;
  if (const auto* text = std::get_if<std::string>(operands.data())) return on_text(term, *text, operands.back());
  if (const auto* real = std::get_if<double>(operands.data()))
    return on_reals(term.op, *real, std::get<double>(operands.back()));
  const auto& left = std::get<mpz_class>(operands[0]);
  if (term.op == TermOp::ToFloat) return finite(std::strtod(left.get_str().c_str(), nullptr));
  const mpz_class right = operands.size() == 2 ? std::get<mpz_class>(operands[1]) : integer(term.number);
  if ((term.op == TermOp::Quotient || term.op == TermOp::Remainder) && right == 0) return std::nullopt;
  mpz_class result = on_integers(term.op, left, right);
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

bool passes_test(ir::TextTest test, const std::string& text, const std::string& argument) {
  switch (test) {
    case ir::TextTest::Matches:
      return RE2::FullMatch(text, expression(argument));
    case ir::TextTest::Contains:
      return text.find(argument) != std::string::npos;
    case ir::TextTest::StartsWith:
      return text.starts_with(argument);
    case ir::TextTest::EndsWith:
      break;
  }
  return text.ends_with(argument);
}

}  // namespace nwp::testing
