#include "ir/guards/evaluate.h"

#include <fmt/core.h>
#include <gmpxx.h>

#include <bit>
#include <cmath>

#include "ir/guards/guards.h"

namespace nwp::ir {
namespace {

Value value_of(Slot slot, Type type, const Label& label) {
  const auto found = label.values.find(slot);
  return found == label.values.end() ? zero_of(type) : found->second;
}

class Arithmetic {
 public:
  Arithmetic(const Terms& terms, const Label& label) : terms_(terms), label_(label) {}

  const mpz_class& operator()(TermId id) {
    if (const auto found = done_.find(id); found != done_.end()) return found->second;
    mpz_class result = exact(terms_[id]);
    if (terms_[id].type == Type::Bits) mpz_fdiv_r_2exp(result.get_mpz_t(), result.get_mpz_t(), 64);
    return done_[id] = result;
  }

 private:
  static mpz_class wide(Int128 number) {
    return (mpz_class(static_cast<int64_t>(number >> 64)) << 64) + static_cast<uint64_t>(number);
  }

  mpz_class read(const Term& term) const {
    const Value value = value_of(term.slot, term.type, label_);
    if (term.type == Type::Float) return float_rank(std::get<double>(value));
    if (term.type == Type::Bits) return std::get<uint64_t>(value);
    return std::get<int64_t>(value);
  }

  mpz_class exact(const Term& term) {
    if (term.op == Term::Op::Slot) return read(term);
    if (term.op == Term::Op::Real) return float_rank(term.real);
    if (term.arity() == 0) return wide(term.number);
    const mpz_class& left = (*this)(term.left);
    const mpz_class right = term.arity() == 2 ? (*this)(term.right) : wide(term.number);
    mpz_class result;
    switch (term.op) {
      case Term::Op::Add:
        return left + right;
      case Term::Op::Subtract:
        return left - right;
      case Term::Op::Negate:
        return -left;
      case Term::Op::Multiply:
        return left * right;
      case Term::Op::Divide:
        mpz_fdiv_q(result.get_mpz_t(), left.get_mpz_t(), right.get_mpz_t());
        return result;
      case Term::Op::Modulo:
        mpz_fdiv_r(result.get_mpz_t(), left.get_mpz_t(), right.get_mpz_t());
        return result;
      case Term::Op::ShiftLeft:
        return left << right.get_ui();
      case Term::Op::ShiftRight:
        return left >> right.get_ui();
      case Term::Op::BitAnd:
        return left & right;
      case Term::Op::BitOr:
        return left | right;
      case Term::Op::BitXor:
        return left ^ right;
      default:
        return ~left;
    }
  }

  const Terms& terms_;
  const Label& label_;
  std::map<TermId, mpz_class> done_;
};

std::string text_of(const Term& term, const Label& label) {
  return term.op == Term::Op::Text ? term.text : std::get<std::string>(value_of(term.slot, Type::String, label));
}

}  // namespace

Value zero_of(Type type) {
  static const std::array<Value, 5> kZeros = {false, int64_t{0}, uint64_t{0}, 0.0, std::string()};
  return kZeros[static_cast<size_t>(type)];
}

int order(const Terms& terms, TermId left, TermId right, const Label& label) {
  if (terms[left].type == Type::String) return text_of(terms[left], label).compare(text_of(terms[right], label));
  Arithmetic value(terms, label);
  return cmp(value(left), value(right));
}

bool evaluate(const Guards& guards, const Atom& atom, const Label& label) {
  switch (atom.kind) {
    case Atom::Kind::IsCall:
      return is_call(label.kind);
    case Atom::Kind::HasReturn:
      return has_return(label.kind);
    case Atom::Kind::Track:
      return false;
    case Atom::Kind::Has:
      return label.values.contains(atom.slot);
    case Atom::Kind::Flag:
      return std::get<bool>(value_of(atom.slot, Type::Bool, label));
    case Atom::Kind::Equal:
      return order(guards.terms(), atom.left, atom.right, label) == 0;
    case Atom::Kind::Less:
      return order(guards.terms(), atom.left, atom.right, label) < 0;
    case Atom::Kind::Passes:
      break;
  }
  return guards.automaton(atom).accepts(std::get<std::string>(value_of(atom.slot, Type::String, label)));
}

int64_t float_rank(double value) {
  const auto magnitude = std::bit_cast<int64_t>(std::fabs(value));
  return value < 0 ? -magnitude : magnitude;
}

double float_of_rank(int64_t rank) { return rank < 0 ? -std::bit_cast<double>(-rank) : std::bit_cast<double>(rank); }

std::string decimal(Int128 number) { return fmt::format("{}", number); }

}  // namespace nwp::ir
