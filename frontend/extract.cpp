#include "frontend/extract.h"

#include "ir/parts.h"
#include "ir/reach.h"

namespace nwp::frontend {
namespace {

std::map<uint32_t, uint32_t> renumber(const std::set<uint32_t>& kept) {
  std::map<uint32_t, uint32_t> numbers;
  for (const uint32_t index : kept) numbers.emplace(index, numbers.size());
  return numbers;
}

// Each call replaces an id of the program by that of its copy.
class Copier {
 public:
  Copier(const Lowered& lowered, Extract& extract)
      : from_(lowered.specification), spans_(lowered.spans), to_(extract.specification), fields_(extract.fields) {}

  void copy(const ir::Dependencies& reached) {
    automata_ = renumber(reached.automata);
    recursive_ = renumber(reached.recursive);
    keep_field(ir::kNameField);
    keep_field(ir::kTimeField);
    for (const ir::Slot slot : reached.slots) keep_field(slot.field);
    for (ir::TermId id : reached.terms) (*this)(id);
    for (ir::FormulaId id : reached.formulas) (*this)(id);
    for (const uint32_t index : reached.automata) {
      for (auto& transition : to_.automata.emplace_back(from_.automata[index]).transitions) (*this)(transition.guard);
    }
    for (const uint32_t index : reached.recursive) (*this)(to_.recursive.emplace_back(from_.recursive[index]).body);
    for (ir::Property& property : to_.properties) (*this)(property.formula);
    for (ir::Assumption& assumption : to_.assumptions) (*this)(assumption.formula);
    for (ir::Claim& claim : to_.claims) (*this)(claim.formula);
  }

  void operator()(ir::Slot& slot) const { slot.field = fields_.at(slot.field); }
  void operator()(ir::PatternId& id) { id = to_.formulas.add(with_copied_parts(from_.formulas[id])); }

  void operator()(ir::TermId& id) {
    if (!terms_.contains(id)) terms_.emplace(id, to_.terms.add(with_copied_parts(from_.terms[id])));
    id = terms_.at(id);
  }

  void operator()(ir::FormulaId& id) {
    if (!formulas_.contains(id)) {
      ir::Formula formula = with_copied_parts(from_.formulas[id]);
      if (formula.op == ir::Formula::Op::Automaton) formula.index = automata_.at(formula.index);
      if (formula.op == ir::Formula::Op::Recursive) formula.index = recursive_.at(formula.index);
      formulas_.emplace(id, to_.formulas.add(formula, spans_[id.index]));
    }
    id = formulas_.at(id);
  }

 private:
  template <class Owner>
  Owner with_copied_parts(Owner owner) {
    ir::for_each_part(owner, *this);
    return owner;
  }

  void keep_field(ir::FieldId field) {
    if (fields_.try_emplace(field, to_.fields.size()).second) to_.fields.push_back(from_.fields[field.index]);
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

Extract extract(const Compilation& program, std::vector<ir::Property> properties, std::vector<ir::Claim> claims) {
  const ir::Specification& whole = program.lowered.specification;
  Extract result{.specification = {.files = program.files,
                                   .properties = std::move(properties),
                                   .assumptions = whole.assumptions,
                                   .claims = std::move(claims),
                                   .input = whole.input}};
  Copier(program.lowered, result).copy(ir::reach(whole, ir::roots_of(result.specification)));
  return result;
}

}  // namespace nwp::frontend
