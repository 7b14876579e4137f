#pragma once

#include <map>

#include "passes/logic/goal.h"
#include "passes/values/lift.h"

// Turns formulas that relate values into plain ones that say less, so that automata can reason about them.
//
// What no automaton reads becomes a new field, which a trace may or may not have at a node; subformulas that are equal
// but for their names get the same field. "Some value satisfies B" is such an unknown too, tied to the rest by a
// witness:
//
//   some value v of k { B(v) }   implies   B(c)          c is a new field, which stands for one value everywhere
//   B'(c)                        implies   some value v of k { B'(v) }      for each other quantifier over k
//
// Every real trace with an event can be given values of the new fields under which each formula has its real truth and
// every fact holds. So if no trace meets the plain formulas, only the empty one can meet the real ones.
namespace nwp::passes {

class Abstraction {
 public:
  explicit Abstraction(const ir::Specification& real);

  Demand abstract(Demand demand);
  // To be called last. They hold on every trace that has an event.
  std::vector<Demand> facts();

  ir::Specification plain;  // the real specification, and the fields and formulas that have been added

 private:
  using Witnesses = std::map<uint32_t, ir::FieldId>;  // by variable
  enum Sense : uint8_t { kMustHold = 1, kMustFail = 2, kEither = 3 };
  // "Some value satisfies the body", for a `value` quantifier that needs no node.
  struct Existence {
    ir::FormulaId quantifier;
    Witnesses outer;
    ir::FormulaId truth;
    uint8_t senses = 0;
  };

  ir::FormulaId formula(ir::FormulaId id, const Witnesses& witnesses, uint8_t senses);
  ir::FormulaId translated(ir::FormulaId id, const Witnesses& witnesses, uint8_t senses);
  ir::PatternId pattern(ir::PatternId id, const Witnesses& witnesses);
  ir::FormulaId quantifier(ir::FormulaId id, const Witnesses& witnesses, uint8_t senses);
  std::optional<ir::FormulaId> test_with_witnesses(ir::FormulaId id, const Witnesses& witnesses);
  std::optional<ir::TermId> term(ir::TermId id, const Witnesses& witnesses, ir::Source source);
  ir::FormulaId unknown(ir::FormulaId id, const Witnesses& witnesses);
  ir::FormulaId unknown_for(values::ExprId meaning, bool at_node);
  values::ExprId meaning_of(ir::FormulaId id, const Witnesses& witnesses);
  ir::FormulaId body_at(const Existence& existence, ir::FieldId witness, uint8_t senses);
  ir::FieldId new_witness(const Existence& existence);

  ir::FieldId new_field(ir::Type type);
  ir::FormulaId join(ir::Formula::Op op, std::vector<ir::FormulaId> operands);
  ir::FormulaId negation(ir::FormulaId id) { return join(ir::Formula::Op::Not, {id}); }
  ir::FormulaId implication(ir::FormulaId from, ir::FormulaId to) {
    return join(ir::Formula::Op::Or, {negation(from), to});
  }
  ir::FormulaId has(ir::FieldId field, ir::Source source) {
    return plain.formulas.add({.op = ir::Formula::Op::Has, .slot = {field, source}});
  }
  ir::FormulaId has_anywhere(ir::FieldId field);
  ir::FormulaId some_node(ir::FormulaId test);

  const ir::Specification& real_;
  ir::TraitTable traits_;
  values::Draft draft_;
  values::Lifter lifter_;
  std::map<std::tuple<ir::FormulaId, Witnesses, uint8_t>, ir::FormulaId> formulas_;
  std::map<std::pair<values::ExprId, bool>, ir::FormulaId> unknowns_;
  std::vector<Existence> existences_;
  std::vector<Demand> facts_;
};

}  // namespace nwp::passes
