#include "frontend/extract.h"

namespace nwp::frontend {
namespace {

using Op = ir::Formula::Op;

void add_pattern_formulas(const ir::Formulas& formulas, ir::PatternId id, std::vector<ir::FormulaId>& found) {
  if (formulas[id].op == ir::Pattern::Op::Node) found.push_back(formulas[id].formula);
  for (const ir::PatternId part : formulas[id].parts) add_pattern_formulas(formulas, part, found);
}

void reach_term(const ir::Terms& terms, ir::TermId id, Reach& reached) {
  if (!reached.terms.insert(id).second) return;
  const ir::Term& term = terms[id];
  if (term.op == ir::Term::Op::Slot) reached.slots.insert(term.slot);
  if (term.arity() >= 1) reach_term(terms, term.left, reached);
  if (term.arity() == 2) reach_term(terms, term.right, reached);
}

std::map<uint32_t, uint32_t> renumber(const std::set<uint32_t>& kept) {
  std::map<uint32_t, uint32_t> numbers;
  for (const uint32_t index : kept) numbers.emplace(index, numbers.size());
  return numbers;
}

// Copies in the order of the ids, so that operands are there before their users.
class Copier {
 public:
  Copier(const Lowered& lowered, Extract& extract)
      : from_(lowered.specification), spans_(lowered.spans), to_(extract.specification), fields_(extract.fields) {}

  void copy(const Reach& reached) {
    automata_ = renumber(reached.automata);
    recursive_ = renumber(reached.recursive);
    keep_field(ir::kNameField);
    keep_field(ir::kTimeField);
    for (const ir::Slot slot : reached.slots) keep_field(slot.field);
    for (const ir::TermId id : reached.terms) copy_term(id);
    for (const ir::FormulaId id : reached.formulas) copy_formula(id);
    for (const uint32_t index : reached.automata) {
      for (auto& transition : to_.automata.emplace_back(from_.automata[index]).transitions) update(transition.guard);
    }
    for (const uint32_t index : reached.recursive) update(to_.recursive.emplace_back(from_.recursive[index]).body);
    for (ir::Property& property : to_.properties) update(property.formula);
    for (ir::Assumption& assumption : to_.assumptions) update(assumption.formula);
    for (ir::Claim& claim : to_.claims) update(claim.formula);
  }

 private:
  void update(ir::FormulaId& id) const { id = formulas_.at(id); }
  void update(ir::TermId& id) const { id = terms_.at(id); }
  void update(ir::Slot& slot) const { slot.field = fields_.at(slot.field); }

  void keep_field(ir::FieldId field) {
    if (fields_.try_emplace(field, to_.fields.size()).second) to_.fields.push_back(from_.fields[field.index]);
  }

  void copy_term(ir::TermId id) {
    ir::Term term = from_.terms[id];
    if (term.op == ir::Term::Op::Slot) update(term.slot);
    if (term.arity() >= 1) update(term.left);
    if (term.arity() == 2) update(term.right);
    terms_.emplace(id, to_.terms.add(term));
  }

  void copy_formula(ir::FormulaId id) {
    ir::Formula formula = from_.formulas[id];
    for (ir::FormulaId& operand : formula.operands) update(operand);
    if (formula.op == Op::Has) update(formula.slot);
    if (formula.op == Op::Compare || formula.op == Op::TestText) update(formula.left);
    if (formula.op == Op::Compare) update(formula.right);
    if (formula.op == Op::Match) formula.pattern = copy_pattern(formula.pattern);
    if (formula.op == Op::Automaton) formula.index = automata_.at(formula.index);
    if (formula.op == Op::Recursive) formula.index = recursive_.at(formula.index);
    formulas_.emplace(id, to_.formulas.add(formula, spans_[id.index]));
  }

  ir::PatternId copy_pattern(ir::PatternId id) {
    ir::Pattern pattern = from_.formulas[id];
    if (pattern.op == ir::Pattern::Op::Node) update(pattern.formula);
    for (ir::PatternId& part : pattern.parts) part = copy_pattern(part);
    return to_.formulas.add(pattern);
  }

  const ir::Specification& from_;
  const std::vector<Span>& spans_;
  ir::Specification& to_;
  std::map<ir::FieldId, ir::FieldId>& fields_;
  std::map<ir::TermId, ir::TermId> terms_;
  std::map<ir::FormulaId, ir::FormulaId> formulas_;
  std::map<uint32_t, uint32_t> automata_;
  std::map<uint32_t, uint32_t> recursive_;
};

}  // namespace

std::vector<ir::FormulaId> parts_of(const ir::Formulas& formulas, ir::FormulaId formula) {
  std::vector<ir::FormulaId> parts = formulas[formula].operands;
  if (formulas[formula].op == Op::Match) add_pattern_formulas(formulas, formulas[formula].pattern, parts);
  return parts;
}

std::vector<ir::FormulaId> roots_of(const ir::Specification& specification) {
  std::vector<ir::FormulaId> roots;
  roots.reserve(specification.properties.size() + specification.assumptions.size() + specification.claims.size());
  for (const ir::Property& property : specification.properties) roots.push_back(property.formula);
  for (const ir::Assumption& assumption : specification.assumptions) roots.push_back(assumption.formula);
  for (const ir::Claim& claim : specification.claims) roots.push_back(claim.formula);
  return roots;
}

Reach reach(const ir::Specification& specification, std::vector<ir::FormulaId> roots) {
  Reach reached;
  while (!roots.empty()) {
    const ir::FormulaId id = roots.back();
    roots.pop_back();
    if (!reached.formulas.insert(id).second) continue;
    const ir::Formula& formula = specification.formulas[id];
    std::ranges::copy(parts_of(specification.formulas, id), std::back_inserter(roots));
    if (formula.op == Op::Has) reached.slots.insert(formula.slot);
    if (formula.op == Op::Compare || formula.op == Op::TestText) reach_term(specification.terms, formula.left, reached);
    if (formula.op == Op::Compare) reach_term(specification.terms, formula.right, reached);
    if (formula.op == Op::Automaton) {
      reached.automata.insert(formula.index);
      for (const auto& transition : specification.automata[formula.index].transitions)
        roots.push_back(transition.guard);
    }
    if (formula.op == Op::Recursive) {
      reached.recursive.insert(formula.index);
      roots.push_back(specification.recursive[formula.index].body);
    }
  }
  return reached;
}

Extract extract(const Compilation& program, std::vector<ir::Property> properties, std::vector<ir::Claim> claims) {
  const ir::Specification& whole = program.lowered.specification;
  Extract result{.specification = {.files = program.files,
                                   .properties = std::move(properties),
                                   .assumptions = whole.assumptions,
                                   .claims = std::move(claims),
                                   .input = whole.input}};
  Copier(program.lowered, result).copy(reach(whole, roots_of(result.specification)));
  return result;
}

}  // namespace nwp::frontend
