#pragma once

#include <map>
#include <set>
#include <vector>

#include "frontend/compilation.h"

namespace nwp::frontend {

// All that some formulas depend on, through automata and recursive definitions too.
struct Reach {
  std::set<ir::FormulaId> formulas;
  std::set<ir::TermId> terms;
  std::set<ir::Slot> slots;
  std::set<uint32_t> automata;
  std::set<uint32_t> recursive;
};

Reach reach(const ir::Specification& specification, std::vector<ir::FormulaId> roots);

// The operands of a formula and the formulas in its pattern.
std::vector<ir::FormulaId> parts_of(const ir::Formulas& formulas, ir::FormulaId formula);

// The formulas of the properties, assumptions and claims.
std::vector<ir::FormulaId> roots_of(const ir::Specification& specification);

struct Extract {
  ir::Specification specification;
  std::map<ir::FieldId, ir::FieldId> fields;  // from the program's fields to those that are kept
};

// A specification of these properties and claims and the program's assumptions, with only what they reach.
Extract extract(const Compilation& program, std::vector<ir::Property> properties, std::vector<ir::Claim> claims);

}  // namespace nwp::frontend
