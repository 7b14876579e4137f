#include "passes/proof/abstraction.h"

#include <fmt/core.h>

namespace nwp::passes {

using namespace ir;
using Op = Formula::Op;

Abstraction::Abstraction(const Specification& real) : plain(real), real_(real), traits_(real), lifter_(real, draft_) {}

Demand Abstraction::abstract(Demand demand) {
  return {formula(demand.formula, {}, demand.holds ? kMustHold : kMustFail), demand.holds};
}

FormulaId Abstraction::formula(FormulaId id, const Witnesses& witnesses, uint8_t senses) {
  if (traits_[id].plain) return id;
  if (const auto found = formulas_.find({id, witnesses, senses}); found != formulas_.end()) return found->second;
  const FormulaId result = translated(id, witnesses, senses);
  return formulas_[{id, witnesses, senses}] = result;
}

// A variable that has no witness names the current node, so a selection that uses one is not looked into.
FormulaId Abstraction::translated(FormulaId id, const Witnesses& witnesses, uint8_t senses) {
  Formula copy = real_.formulas[id];
  const bool names_node =
      std::ranges::any_of(traits_[id].variables, [&](uint32_t one) { return !witnesses.contains(one); });
  if (copy.op == Op::Bind || copy.op == Op::At) return formula(copy.operands[0], witnesses, senses);
  if (copy.op == Op::Values && !names_node && !traits_[id].needs_node) return quantifier(id, witnesses, senses);
  const bool is_connective = copy.op >= Op::Not && copy.op <= Op::Iff;
  if (!is_connective && (!copy.is_selection() || names_node)) {
    const std::optional<FormulaId> test = test_with_witnesses(id, witnesses);
    return test ? *test : unknown(id, witnesses);
  }
  const bool keeps_sense = copy.op == Op::And || copy.op == Op::Or;
  const uint8_t inner = keeps_sense ? senses : copy.op == Op::Not && senses != kEither ? senses ^ kEither : kEither;
  for (FormulaId& operand : copy.operands) operand = formula(operand, witnesses, inner);
  if (copy.op == Op::Match) copy.pattern = pattern(copy.pattern, witnesses);
  return plain.formulas.add(copy, real_.formulas.span(id));
}

PatternId Abstraction::pattern(PatternId id, const Witnesses& witnesses) {
  Pattern copy = real_.formulas[id];
  if (copy.op == Pattern::Op::Node) copy.formula = formula(copy.formula, witnesses, kEither);
  for (PatternId& part : copy.parts) part = pattern(part, witnesses);
  return plain.formulas.add(copy);
}

FormulaId Abstraction::quantifier(FormulaId id, const Witnesses& witnesses, uint8_t senses) {
  const Formula& values = real_.formulas[id];
  const FormulaId truth = unknown(id, witnesses);
  const bool denies = values.most == 0;
  if (!denies && (values.least != 1 || values.most != kUnbounded)) return truth;
  const FormulaId exists = denies ? negation(truth) : truth;
  auto known = std::ranges::find(existences_, exists, &Existence::truth);
  if (known == existences_.end()) known = existences_.insert(known, {id, witnesses, exists});
  known->senses |= denies && senses != kEither ? senses ^ kEither : senses;
  return truth;
}

// A return with no call has no fields of its own, so there a witness is read from the return.
std::optional<FormulaId> Abstraction::test_with_witnesses(FormulaId id, const Witnesses& witnesses) {
  const Formula& test = real_.formulas[id];
  if (test.op != Op::Compare && test.op != Op::TestText) return std::nullopt;
  std::vector<FormulaId> cases;
  for (const Source source : {Source::Own, Source::Return}) {
    Formula copy = test;
    const std::optional<TermId> left = term(test.left, witnesses, source);
    const std::optional<TermId> right = test.op == Op::Compare ? term(test.right, witnesses, source) : test.right;
    if (!left || !right) return std::nullopt;
    copy.left = *left;
    copy.right = *right;
    cases.push_back(plain.formulas.add(copy, real_.formulas.span(id)));
  }
  if (cases[0] == cases[1]) return cases[0];
  const FormulaId is_stray =
      join(Op::And, {plain.formulas.add({.op = Op::HasReturn}), negation(plain.formulas.add({.op = Op::IsCall}))});
  const FormulaId here = join(Op::Or, {cases[0], join(Op::And, {is_stray, cases[1]})});
  const auto names_node = [&](uint32_t variable) { return !witnesses.contains(variable); };
  if (traits_[id].needs_node || std::ranges::any_of(traits_[id].variables, names_node)) return here;
  facts_.push_back({negation(join(Op::And, {some_node(here), some_node(negation(here))}))});
  return some_node(here);
}

std::optional<TermId> Abstraction::term(TermId id, const Witnesses& witnesses, Source source) {
  Term copy = real_.terms[id];
  if (copy.op == Term::Op::At) return term(copy.left, witnesses, source);
  if (copy.op == Term::Op::Variable) {
    return plain.terms.add({.op = Term::Op::Slot, .type = copy.type, .slot = {witnesses.at(copy.variable), source}});
  }
  if (!is_plain_operation(copy)) return std::nullopt;
  for (int at = 0; at < copy.arity(); ++at) {
    TermId& operand = at == 0 ? copy.left : copy.right;
    const std::optional<TermId> part = term(operand, witnesses, source);
    if (!part) return std::nullopt;
    operand = *part;
  }
  return plain.terms.add(copy);
}

values::ExprId Abstraction::meaning_of(FormulaId id, const Witnesses& witnesses) {
  std::map<uint32_t, values::ExprId> constants;
  for (const auto& [variable, field] : witnesses)
    constants[variable] = draft_.constant({.present = false, .word = field.index});
  return lifter_.lift(id, constants);
}

FormulaId Abstraction::unknown(FormulaId id, const Witnesses& witnesses) {
  const values::ExprId meaning = meaning_of(id, witnesses);
  return unknown_for(meaning, draft_.reads(meaning).node);
}

FormulaId Abstraction::unknown_for(values::ExprId meaning, bool at_node) {
  const values::Expr& expr = draft_[meaning];
  if (expr.op == values::Expr::Op::Not) return negation(unknown_for(expr.operands[0], at_node));
  if (expr.op == values::Expr::Op::Constant)
    return plain.formulas.add({.op = draft_.is_truth(meaning, true) ? Op::True : Op::False});
  const auto& [entry, is_new] = unknowns_.try_emplace({meaning, at_node});
  if (is_new) entry->second = has_anywhere(new_field(Type::Bool));
  return at_node ? entry->second : some_node(entry->second);
}

FormulaId Abstraction::body_at(const Existence& existence, FieldId witness, uint8_t senses) {
  const Formula& values = real_.formulas[existence.quantifier];
  Witnesses witnesses = existence.outer;
  witnesses[values.index] = witness;
  return formula(values.operands[0], witnesses, senses);
}

// The witness is a value that the field has somewhere, and every node can read it.
FieldId Abstraction::new_witness(const Existence& existence) {
  const FieldId field = real_.formulas[existence.quantifier].slot.field;
  const Type type = real_.fields[field.index].type;
  const FieldId witness = new_field(type);
  const auto read = [&](FieldId which, Source source) {
    return plain.terms.add({.op = Term::Op::Slot, .type = type, .slot = {which, source}});
  };
  const auto equal = [&](Source of_field, Source of_witness) {
    return plain.formulas.add({.op = Op::Compare, .left = read(field, of_field), .right = read(witness, of_witness)});
  };
  const FormulaId is_stray =
      join(Op::And, {plain.formulas.add({.op = Op::HasReturn}), negation(plain.formulas.add({.op = Op::IsCall}))});
  const FormulaId stray_has = join(Op::And, {is_stray, has(witness, Source::Return)});
  const FormulaId occurs = join(Op::Or, {equal(Source::Own, Source::Own), equal(Source::Return, Source::Own),
                                         join(Op::And, {is_stray, equal(Source::Return, Source::Return)})});
  facts_.push_back({negation(some_node(negation(join(Op::Or, {has(witness, Source::Own), stray_has}))))});
  facts_.push_back({implication(existence.truth, body_at(existence, witness, kMustHold))});
  facts_.push_back({implication(existence.truth, some_node(occurs))});
  return witness;
}

// A body can hold further quantifiers, so this goes on until there are no more, or enough.
std::vector<Demand> Abstraction::facts() {
  constexpr size_t kMostWitnesses = 4;
  constexpr size_t kMostUses = 64;
  std::map<size_t, FieldId> witnesses;  // by existence
  std::set<std::pair<size_t, size_t>> uses;
  for (size_t before = SIZE_MAX; before != witnesses.size() + uses.size();) {
    before = witnesses.size() + uses.size();
    for (size_t at = 0; at < existences_.size(); ++at) {
      const Existence own = existences_[at];
      if ((own.senses & kMustHold) != 0 && !witnesses.contains(at) && witnesses.size() < kMostWitnesses) {
        witnesses[at] = new_witness(own);
      }
      for (const auto& [other, witness] : witnesses) {
        const bool same_field =
            real_.formulas[own.quantifier].slot == real_.formulas[existences_[other].quantifier].slot;
        if ((own.senses & kMustFail) == 0 || !same_field || uses.size() == kMostUses || !uses.emplace(at, other).second)
          continue;
        const FormulaId instance = join(Op::And, {existences_[other].truth, body_at(own, witness, kMustFail)});
        facts_.push_back({implication(instance, own.truth)});
      }
    }
  }
  facts_.push_back({some_node(plain.formulas.add(Formula()))});
  return facts_;
}

FieldId Abstraction::new_field(Type type) {
  const std::string name = fmt::format("#{}", plain.fields.size());
  plain.fields.push_back({name, name, type});
  return FieldId(plain.fields.size() - 1);
}

FormulaId Abstraction::join(Op op, std::vector<FormulaId> operands) {
  const Formula& first = plain.formulas[operands[0]];
  if (op == Op::Not && first.op == Op::Not) return first.operands[0];
  return plain.formulas.add({.op = op, .operands = std::move(operands)});
}

FormulaId Abstraction::has_anywhere(FieldId field) {
  const FormulaId own = has(field, Source::Own);
  return join(Op::Or, {own, has(field, Source::Return)});
}

FormulaId Abstraction::some_node(FormulaId test) {
  return plain.formulas.add({.op = Op::Count, .operands = {test}, .least = 1});
}

}  // namespace nwp::passes
