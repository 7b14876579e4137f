#pragma once

#include <map>

#include "ir/specification.h"

namespace nwp::ir {

// What a formula, a pattern or a term depends on, with all that is inside it.
struct Traits {
  std::vector<uint32_t> variables;  // the free ones, sorted
  bool plain = true;                // it relates no values across nodes, so an automaton can decide it
  bool needs_node = false;          // it has no meaning without a current node
  bool selects = false;             // it holds a selection, a total, a `value` quantifier or an automaton
  bool reads_return = false;        // of the current node, or of a named one
  bool reads_neighbour = false;
  bool outlasts_node = false;  // it can still be unknown when the current node has ended

  bool uses(uint32_t variable) const;
  bool is_closed() const { return variables.empty() && !needs_node; }
};

// Works traits out on demand, and remembers them. The specification may grow meanwhile.
class TraitTable {
 public:
  explicit TraitTable(const Specification& specification);

  const Traits& operator[](FormulaId id);
  const Traits& operator[](PatternId id);
  const Traits& operator[](TermId id);

 private:
  template <class Owner>
  Traits of_parts(const Owner& owner);

  const Specification& specification_;
  std::vector<Traits> recursive_;
  std::map<FormulaId, Traits> formulas_;
  std::map<PatternId, Traits> patterns_;
  std::map<TermId, Traits> terms_;
};

// Whether automata know the term's own operation, whatever its operands are.
inline bool is_plain_operation(const Term& term) {
  return term.op < Term::Op::Variable && (term.type != Type::Float || term.arity() == 0);
}

struct AxisTraits {
  bool is_global = false;       // it is the same at every node
  bool is_upward = false;       // its nodes are open while the current one is
  bool is_about_order = false;  // which nodes it has depends on the order of siblings
  bool outlasts_node = false;   // it can gain nodes after the current one has ended
};
AxisTraits traits_of(Axis axis);

inline bool is_global(Axis axis) { return traits_of(axis).is_global; }

}  // namespace nwp::ir
