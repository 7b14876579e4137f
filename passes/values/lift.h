#pragma once

#include "ir/traits.h"
#include "passes/values/draft.h"

namespace nwp::passes::values {

// Rids formulas of their variables. Whatever the inside of a selection needs from outside becomes a parameter, which is
// worked out once where the selection is asked for (this is lambda lifting):
//
//   some later node["reply" and id == r.id and time <= r.time + 1s]
//   select(later nodes, "reply" and id == $0 and time <= $1)(id, time + 1s)
//
// So no node is kept for the sake of its name, and formulas that differ only in their names become one expression.
// Negations end up at the atoms, and every quantifier counts upward: `every` and `no` are `not at least 1`.
//
// The selectors that this gives have their whole filter in `rest`, and no way yet.
class Lifter {
 public:
  Lifter(const ir::Specification& specification, Draft& draft)
      : specification_(specification), traits_(specification), draft_(draft) {}

  // The free variables of the formula are `constants`, or else names of the current node.
  ExprId lift(ir::FormulaId formula, const std::map<uint32_t, ExprId>& constants = {});

 private:
  // The inside of one selection or `value` quantifier.
  struct Inside {
    Inside* outer = nullptr;
    bool ranges_over_values = false;
    std::vector<uint32_t> variables;
    std::vector<ExprId> arguments;  // as the outer scope sees them
    std::map<std::pair<ir::FormulaId, bool>, ExprId> formulas;
    std::map<ir::TermId, ExprId> terms;
  };

  ExprId formula(ir::FormulaId id, bool positive, Inside& scope);
  ExprId term(ir::TermId id, Inside& scope);
  template <class Lift>
  ExprId hoisted(const ir::Traits& traits, Inside& scope, const Lift& lift);
  ExprId connective(ir::FormulaId id, bool positive, Inside& scope);
  ExprId atom(const ir::Formula& formula, Inside& scope);
  ExprId comparison(const ir::Formula& formula, Inside& scope);
  ExprId operation(const ir::Term& term, Inside& scope);
  ExprId quantifier(const ir::Formula& formula, Inside& scope);
  ExprId total(const ir::Term& term, Inside& scope);
  ExprId request(Selector selector, const Inside& inside);
  uint32_t pattern(ir::PatternId id, Selector& selector, Inside& inside);
  ExprId slot(ir::Slot slot);
  ExprId recursive(uint32_t definition);
  ExprId automaton(uint32_t index);
  FieldType type_of(ir::TermId id) const;

  const ir::Specification& specification_;
  ir::TraitTable traits_;
  Draft& draft_;
  std::map<uint32_t, ExprId> constants_;
  Inside unbound_;  // for what has no free variables
  std::map<uint32_t, ExprId> recursive_;
  std::map<uint32_t, ExprId> automata_;
};

}  // namespace nwp::passes::values
