#include "ir/formula.h"

namespace nwp::ir {

FormulaId Formulas::add(const Formula& formula, Span span) {
  const auto [entry, added] = formula_ids_.try_emplace(formula, formulas_.size());
  if (added) {
    formulas_.push_back(formula);
    spans_.push_back(span);
  }
  return entry->second;
}

PatternId Formulas::add(const Pattern& pattern) {
  const auto [entry, added] = pattern_ids_.try_emplace(pattern, patterns_.size());
  if (added) patterns_.push_back(pattern);
  return entry->second;
}

}  // namespace nwp::ir
