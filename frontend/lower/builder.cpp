#include "frontend/lower/builder.h"

#include "frontend/limits.h"

namespace nwp::frontend {
namespace {

uint32_t bits_of(ir::Int128 number) {
  uint32_t bits = 1;
  for (; number != 0 && number != -1; number >>= 1) ++bits;
  return bits;
}

// As generated code counts them. `right` is the constant of an operation that has one.
uint32_t bits_of(ir::Term::Op op, uint32_t left, uint32_t right) {
  using enum ir::Term::Op;
  if (op == Multiply || op == Product) return left + right;
  if (op == Add || op == Subtract || op == Negate || op == Abs || op == Quotient) return std::max(left, right) + 1;
  if (op == Modulo || op == Remainder) return right;
  if (op == Sum) return left + 64;
  if (op == Round) return 1025;
  return op == Length || op == ParseInt || op == Distinct ? 64 : std::max(left, right);
}

}  // namespace

void Meaning::include(const Meaning& part) {
  if (part.failed()) sort = Sort::Unknown;
  known = std::max(known, part.known);
  selects |= part.selects;
  reads_return |= part.reads_return;
  depth = std::max(depth, part.depth + 1);
  size = std::min(size + part.size, limits::kExpandedSize + 1);
  pinned = std::min(pinned, part.pinned);
  if (!node_use) node_use = part.node_use;
}

Meaning Builder::leaf(Sort sort, ir::Term term) {
  term.type = sort == Sort::Integer ? ir::Type::Int : static_cast<ir::Type>(sort);
  return {.sort = sort, .id = lowered_.specification.terms.add(term).index};
}

Meaning Builder::number(Sort sort, ir::Int128 value) {
  Meaning result = leaf(sort, {.number = value});
  result.bits = bits_of(value);
  return result;
}

Meaning Builder::variable(uint32_t index, Sort sort) {
  Meaning value = leaf(sort, {.op = ir::Term::Op::Variable, .variable = index});
  value.known = Meaning::Known::Variable;
  return value;
}

Meaning Builder::real(double value) {
  return leaf(Sort::Float, {.op = ir::Term::Op::Real, .real = value == 0 ? 0.0 : value});
}

Meaning Builder::text(std::string value) {
  return leaf(Sort::String, {.op = ir::Term::Op::Text, .text = std::move(value)});
}

Meaning Builder::slot(ir::Slot slot, Sort sort, Span span) {
  Meaning value = leaf(sort, {.op = ir::Term::Op::Slot, .slot = slot});
  value.known = Meaning::Known::Variable;
  value.reads_return = slot.source == ir::Source::Return;
  value.node_use = span;
  return value;
}

Meaning Builder::placeholder(Sort sort) {
  if (sort == Sort::Unknown) return {};
  Meaning value = sort == Sort::Formula ? formula({}, {}, {.rank = Origin::Rank::Placeholder}) : number(sort, 1);
  value.known = Meaning::Known::Placeholder;
  return value;
}

Meaning Builder::term(ir::Term term, std::initializer_list<Meaning> parts, std::optional<Sort> sort) {
  Meaning value{.sort = sort.value_or(parts.begin()->sort)};
  for (const Meaning& part : parts) value.include(part);
  if (value.failed()) return {};
  term.left = parts.begin()->term();
  if (term.arity() == 2) term.right = std::prev(parts.end())->term();
  const uint32_t right_bits = term.arity() == 2 ? std::prev(parts.end())->bits : bits_of(term.number);
  if (value.sort == Sort::Int) value.bits = bits_of(term.op, parts.begin()->bits, right_bits);
  // Only automata and the engine compute the rest, so it never passes for a constant.
  if (value.known == Meaning::Known::Constant) value.known = Meaning::Known::Variable;
  if (value.sort == Sort::Integer) value.sort = Sort::Int;
  value.id = leaf(value.sort, std::move(term)).id;
  return value;
}

Meaning Builder::formula(ir::Formula formula, std::span<const Meaning> parts, Origin origin) {
  Meaning result{.sort = Sort::Formula};
  for (const Meaning& part : parts) {
    result.include(part);
    if (part.sort == Sort::Formula) {
      formula.operands.push_back(part.formula());
    } else {
      (&part == parts.data() ? formula.left : formula.right) = part.term();
    }
  }
  if (result.failed()) return {};
  result.id = lowered_.specification.formulas.add(formula).index;
  if (result.id == ranks_.size()) {
    ranks_.push_back(origin.rank);
    lowered_.spans.push_back(origin.span);
  }
  place(result.formula(), origin);
  return result;
}

void Builder::place(ir::FormulaId formula, Origin origin) {
  if (origin.rank <= ranks_[formula.index]) return;
  ranks_[formula.index] = origin.rank;
  lowered_.spans[formula.index] = origin.span;
}

}  // namespace nwp::frontend
