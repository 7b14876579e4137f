#include "codegen/arithmetic.h"

#include <bit>

#include "ir/guards/evaluate.h"

namespace nwp::codegen {

using namespace ir;

namespace {

constexpr uint32_t kWidestInt = 4096;

uint32_t bits_of(Int128 number) {
  uint32_t bits = 1;
  for (; number != 0 && number != -1; number >>= 1) ++bits;
  return bits;
}

uint32_t stored_bits(uint32_t bits) { return (bits + 63) / 64 * 64; }

}  // namespace

Operand Arithmetic::compare(const Atom& atom) {
  const Wide& left = term(atom.left);
  const Wide& right = term(atom.right);
  const Type type = terms_[atom.left].type;
  const bool equal = atom.kind == Atom::Kind::Equal;
  if (type == Type::Float && !equal) {
    const Operand smaller = function_.value("bitcast i64 {} to double", left.value);
    return function_.value("fcmp olt double {}, {}", smaller, function_.value("bitcast i64 {} to double", right.value));
  }
  const uint32_t bits = std::max(left.bits, right.bits);
  const Operand first = resized(left, bits);
  const char* less = type == Type::Bits ? "ult" : "slt";
  return function_.value("icmp {} i{} {}, {}", equal ? "eq" : less, stored_bits(bits), first, resized(right, bits));
}

Operand Arithmetic::resized(const Wide& number, uint32_t bits) {
  const uint32_t from = stored_bits(number.bits);
  const uint32_t to = stored_bits(bits);
  return from == to ? number.value
                    : function_.value("{} i{} {} to i{}", from < to ? "sext" : "trunc", from, number.value, to);
}

const Arithmetic::Wide& Arithmetic::term(TermId id) {
  if (const auto found = done_.find(id); found != done_.end()) return found->second;
  const Term& own = terms_[id];
  if (own.op == Term::Op::Slot) return done_[id] = {values_[own.slot].word, 64};
  if (own.op == Term::Op::Real) return done_[id] = {decimal(std::bit_cast<int64_t>(own.real + 0.0)), 64};
  return done_[id] = own.type == Type::Int ? exact(own) : Wide{wrapping(own), 64};
}

Arithmetic::Wide Arithmetic::exact(const Term& own) {
  Wide constant{decimal(own.number), bits_of(own.number)};
  if (own.op == Term::Op::Number) return constant;
  if (own.op == Term::Op::Divide || own.op == Term::Op::Modulo) return divided(own, term(own.left));
  const Wide left = own.op == Term::Op::Negate ? Wide{"0", 1} : term(own.left);
  const bool multiplies = own.op == Term::Op::Multiply;
  const Wide right = multiplies ? constant : term(own.op == Term::Op::Negate ? own.left : own.right);
  const uint32_t bits = multiplies ? left.bits + right.bits : std::max(left.bits, right.bits) + 1;
  if (bits > kWidestInt) throw TooLarge(fmt::format("{} bits for one int", kWidestInt));
  const Operand first = resized(left, bits);
  const char* additive = own.op == Term::Op::Add ? "add" : "sub";
  return {
      function_.value("{} i{} {}, {}", multiplies ? "mul" : additive, stored_bits(bits), first, resized(right, bits)),
      bits};
}

// Machine division rounds toward zero, and the language's rounds down.
Arithmetic::Wide Arithmetic::divided(const Term& own, const Wide& dividend) {
  FunctionText& f = function_;
  const uint32_t bits = std::max(dividend.bits, bits_of(own.number));
  const std::string type = fmt::format("i{}", stored_bits(bits));
  const Operand left = resized(dividend, bits);
  const Operand divisor = decimal(own.number);
  const Operand quotient = f.value("sdiv {} {}, {}", type, left, divisor);
  const Operand rest = f.value("sub {} {}, {}", type, left, f.value("mul {} {}, {}", type, quotient, divisor));
  const Operand borrow = f.value("ashr {} {}, {}", type, rest, stored_bits(bits) - 1);
  if (own.op == Term::Op::Divide) return {f.value("add {} {}, {}", type, quotient, borrow), bits};
  const Wide result{f.value("add {} {}, {}", type, rest, f.value("and {} {}, {}", type, borrow, divisor)), bits};
  return {resized(result, bits_of(own.number)), bits_of(own.number)};
}

Operand Arithmetic::wrapping(const Term& own) {
  static const std::map<Term::Op, const char*> kInstructions = {
      {Term::Op::Add, "add"},     {Term::Op::Subtract, "sub"},    {Term::Op::Multiply, "mul"},
      {Term::Op::Divide, "udiv"}, {Term::Op::Modulo, "urem"},     {Term::Op::ShiftLeft, "shl"},
      {Term::Op::BitAnd, "and"},  {Term::Op::ShiftRight, "lshr"}, {Term::Op::BitOr, "or"},
      {Term::Op::BitXor, "xor"}};
  Operand constant = decimal(static_cast<int64_t>(own.number));
  if (own.op == Term::Op::Number) return constant;
  const Operand left = term(own.left).value;
  if (own.op == Term::Op::Negate) return function_.value("sub i64 0, {}", left);
  if (own.op == Term::Op::BitNot) return function_.value("xor i64 {}, -1", left);
  return function_.value("{} i64 {}, {}", kInstructions.at(own.op), left,
                         own.arity() == 2 ? term(own.right).value : constant);
}

}  // namespace nwp::codegen
