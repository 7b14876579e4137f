#pragma once

#include <set>

#include "ir/specification.h"

namespace nwp::ir {

// All that some formulas depend on, through automata and recursive definitions too.
struct Dependencies {
  std::set<FormulaId> formulas;
  std::set<TermId> terms;
  std::set<Slot> slots;
  std::set<uint32_t> automata;
  std::set<uint32_t> recursive;
};

Dependencies reach(const Specification& specification, std::vector<FormulaId> roots);

// The formulas of the properties, assumptions and claims.
std::vector<FormulaId> roots_of(const Specification& specification);

}  // namespace nwp::ir
