#include "ir/term.h"

#include <algorithm>

namespace nwp::ir {

int Term::arity() const {
  switch (op) {
    case Op::Slot:
    case Op::Number:
    case Op::Real:
    case Op::Text:
    case Op::Variable:
      return 0;
    case Op::Add:
    case Op::Subtract:
    case Op::BitAnd:
    case Op::BitOr:
    case Op::BitXor:
    case Op::Product:
    case Op::Quotient:
    case Op::Remainder:
    case Op::Replace:
    case Op::Either:
      return 2;
    default:
      return 1;
  }
}

TermId Terms::add(const Term& term) {
  const auto [entry, added] = ids_.try_emplace(term, terms_.size());
  if (!added) return entry->second;

  std::vector<Slot> read;
  if (term.op == Term::Op::Slot) read = {term.slot};
  if (term.arity() == 1) read = slots(term.left);
  if (term.arity() == 2) std::ranges::set_union(slots(term.left), slots(term.right), std::back_inserter(read));
  terms_.push_back(term);
  slots_.push_back(std::move(read));
  return entry->second;
}

}  // namespace nwp::ir
