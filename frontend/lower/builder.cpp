#include "frontend/lower/builder.h"

#include "frontend/limits.h"

namespace nwp::frontend {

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

Meaning Builder::number(Sort sort, ir::Int128 value) { return leaf(sort, {.number = value}); }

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

Meaning Builder::term(ir::Term term, std::initializer_list<Meaning> parts) {
  Meaning value{.sort = parts.begin()->sort};
  for (const Meaning& part : parts) value.include(part);
  if (value.failed()) return {};
  term.left = parts.begin()->term();
  if (term.arity() == 2) term.right = std::prev(parts.end())->term();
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
