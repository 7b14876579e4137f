#include "passes/values/lift.h"

#include <bit>

namespace nwp::passes::values {

using namespace ir;

namespace {

static_assert(kUnbounded == kNothing);

Direction direction_of(Axis axis) {
  switch (axis) {
    case Axis::Node:
      break;
    case Axis::Root:
      return Direction::Root;
    case Axis::Child:
      return Direction::Child;
    case Axis::Descendant:
      return Direction::Descendant;
    case Axis::Parent:
      return Direction::Parent;
    case Axis::Ancestor:
      return Direction::Ancestor;
    case Axis::LaterSibling:
      return Direction::LaterSibling;
    case Axis::EarlierSibling:
      return Direction::EarlierSibling;
    case Axis::LaterNode:
      return Direction::LaterNode;
    case Axis::EarlierNode:
      return Direction::EarlierNode;
  }
  return Direction::Node;
}

Expr::Op operation_of(Term::Op op) {
  using From = Term::Op;
  using To = Expr::Op;
  static const std::map<From, To> kOperations = {{From::Add, To::Add},
                                                 {From::Subtract, To::Subtract},
                                                 {From::Negate, To::Negate},
                                                 {From::Multiply, To::Multiply},
                                                 {From::Divide, To::Divide},
                                                 {From::Modulo, To::Remainder},
                                                 {From::ShiftLeft, To::ShiftLeft},
                                                 {From::ShiftRight, To::ShiftRight},
                                                 {From::BitAnd, To::BitAnd},
                                                 {From::BitOr, To::BitOr},
                                                 {From::BitXor, To::BitXor},
                                                 {From::BitNot, To::BitNot},
                                                 {From::Product, To::Multiply},
                                                 {From::Quotient, To::Divide},
                                                 {From::Remainder, To::Remainder},
                                                 {From::Abs, To::Abs},
                                                 {From::Round, To::Round},
                                                 {From::Length, To::Length},
                                                 {From::ParseInt, To::ParseInt},
                                                 {From::ToFloat, To::ToFloat},
                                                 {From::Capture, To::Capture},
                                                 {From::Replace, To::Replace},
                                                 {From::Either, To::Either}};
  return kOperations.at(op);
}

Selector::Result result_of(Term::Op op) {
  using From = Term::Op;
  using To = Selector::Result;
  static const std::map<From, To> kTotals = {
      {From::Distinct, To::Distinct}, {From::Sum, To::Sum},     {From::Min, To::Min},  {From::Max, To::Max},
      {From::Average, To::Average},   {From::First, To::First}, {From::Last, To::Last}};
  return kTotals.at(op);
}

Expr::Op test_of(TextTest test) {
  return test == TextTest::Matches    ? Expr::Op::Matches
         : test == TextTest::Contains ? Expr::Op::Contains
         : test == TextTest::EndsWith ? Expr::Op::EndsWith
                                      : Expr::Op::StartsWith;
}

}  // namespace

ExprId Lifter::lift(FormulaId formula, const std::map<uint32_t, ExprId>& constants) {
  constants_ = constants;
  Inside top;
  return this->formula(formula, true, traits_[formula].variables.empty() ? unbound_ : top);
}

// kNothing if what has these traits belongs in this scope. Otherwise `lift` is called with the scope where it does.
template <class Lift>
ExprId Lifter::hoisted(const Traits& traits, Inside& scope, const Lift& lift) {
  if (scope.outer == nullptr) return kNothing;
  if (traits.is_closed()) {
    const ExprId closed = lift(unbound_);
    return draft_.reads(closed).selection ? draft_.add({.op = Expr::Op::Global, .index = closed}) : closed;
  }
  if (std::ranges::any_of(scope.variables, [&](uint32_t variable) { return traits.uses(variable); })) return kNothing;
  if (traits.needs_node && !scope.ranges_over_values) return kNothing;
  const ExprId argument = lift(*scope.outer);
  if (draft_[argument].op == Expr::Op::Constant) return argument;
  if (std::ranges::count(scope.arguments, argument) == 0) scope.arguments.push_back(argument);
  const size_t position = std::ranges::find(scope.arguments, argument) - scope.arguments.begin();
  return draft_.parameter(position + (scope.ranges_over_values ? 1 : 0));
}

ExprId Lifter::formula(FormulaId id, bool positive, Inside& scope) {
  if (const auto found = scope.formulas.find({id, positive}); found != scope.formulas.end()) return found->second;
  ExprId result = hoisted(traits_[id], scope, [&](Inside& outer) { return formula(id, positive, outer); });
  if (result == kNothing) result = connective(id, positive, scope);
  return scope.formulas[{id, positive}] = result;
}

ExprId Lifter::connective(FormulaId id, bool positive, Inside& scope) {
  using enum Formula::Op;
  const Formula& whole = specification_.formulas[id];
  if (whole.op == Bind) scope.variables.push_back(whole.index);
  if (whole.op == Not || whole.op == Bind || whole.op == At)
    return formula(whole.operands[0], positive != (whole.op == Not), scope);
  if (whole.op == And || whole.op == Or) {
    std::vector<ExprId> operands;
    operands.reserve(whole.operands.size());
    for (const FormulaId operand : whole.operands) operands.push_back(formula(operand, positive, scope));
    return draft_.junction((whole.op == And) == positive ? Expr::Op::And : Expr::Op::Or, operands);
  }
  const ExprId result = atom(whole, scope);
  const Traits& traits = traits_[id];
  if (traits.plain && !traits.selects && !traits.reads_return && !traits.reads_neighbour) {
    draft_.native_atoms.try_emplace(result, id);
  }
  return positive ? result : draft_.negation(result);
}

ExprId Lifter::atom(const Formula& formula, Inside& scope) {
  using enum Formula::Op;
  switch (formula.op) {
    case IsCall:
      return draft_.add({.op = Expr::Op::IsCall});
    case HasReturn:
      return draft_.add({.op = Expr::Op::HasReturn});
    case Has:
      return draft_.present(slot(formula.slot),
                            static_cast<FieldType>(specification_.fields[formula.slot.field.index].type));
    case HasValue:
      return draft_.present(term(formula.left, scope), type_of(formula.left));
    case Compare:
    case TestText:
    case TestTexts:
      return comparison(formula, scope);
    case Iff: {
      const ExprId left = this->formula(formula.operands[0], true, scope);
      return draft_.add({.op = Expr::Op::Equal, .operands = {left, this->formula(formula.operands[1], true, scope)}});
    }
    case Count:
    case Every:
    case Match:
    case Values:
      return quantifier(formula, scope);
    case Automaton:
      return automaton(formula.index);
    case Recursive:
      return recursive(formula.index);
    case TimeOrdered:
      return draft_.add({.op = Expr::Op::TimeOrdered, .index = formula.slot.field.index});
    case True:
    case False:
    case Not:
    case And:
    case Or:
    case Bind:
    case At:
      break;
  }
  return draft_.truth(formula.op == True);
}

ExprId Lifter::comparison(const Formula& formula, Inside& scope) {
  Expr result{.op = test_of(formula.test), .type = type_of(formula.left), .operands = {term(formula.left, scope)}};
  if (formula.op != Formula::Op::TestText) {
    result.operands.push_back(term(formula.right, scope));
  } else if (formula.test == TextTest::Matches) {
    result.index = draft_.expression(formula.text);
  } else {
    result.operands.push_back(draft_.constant({.type = FieldType::String, .text = formula.text}));
  }
  if (formula.op == Formula::Op::Compare) {
    using enum Relation;
    const Relation relation = formula.relation;
    if (relation == Greater || relation == GreaterEqual) std::swap(result.operands[0], result.operands[1]);
    result.op = relation == Equal                         ? Expr::Op::Equal
                : relation == NotEqual                    ? Expr::Op::NotEqual
                : relation == Less || relation == Greater ? Expr::Op::Less
                                                          : Expr::Op::LessEqual;
  }
  return draft_.add(result);
}

ExprId Lifter::term(TermId id, Inside& scope) {
  if (const auto found = scope.terms.find(id); found != scope.terms.end()) return found->second;
  ExprId result = hoisted(traits_[id], scope, [&](Inside& outer) { return term(id, outer); });
  if (result == kNothing) result = operation(specification_.terms[id], scope);
  return scope.terms[id] = result;
}

ExprId Lifter::operation(const Term& term, Inside& scope) {
  using enum Term::Op;
  const auto type = static_cast<FieldType>(term.type);
  const auto number = [&] {
    return type == FieldType::Int ? draft_.integer(term.number)
                                  : draft_.constant({.type = type, .word = static_cast<uint64_t>(term.number)});
  };
  if (term.op == Slot) return slot(term.slot);
  if (term.op == Number) return number();
  if (term.op == Real) return draft_.constant({.type = type, .word = std::bit_cast<uint64_t>(term.real + 0.0)});
  if (term.op == Text) return draft_.constant({.type = type, .text = term.text});
  if (term.op == Variable) return scope.outer == nullptr ? constants_.at(term.variable) : draft_.parameter(0);
  if (term.op == At) return this->term(term.left, scope);
  if (term.is_total()) return total(term, scope);
  Expr result{.op = operation_of(term.op), .type = type_of(term.left), .operands = {this->term(term.left, scope)}};
  if (term.arity() == 2) result.operands.push_back(this->term(term.right, scope));
  if (term.op >= Multiply && term.op <= ShiftRight) result.operands.push_back(number());
  if (term.op == Capture || term.op == Replace) result.index = draft_.expression(term.text);
  return draft_.add(result);
}

ExprId Lifter::quantifier(const Formula& formula, Inside& scope) {
  Inside inside{.outer = &scope, .ranges_over_values = formula.op == Formula::Op::Values};
  Selector selector{.direction = direction_of(formula.axis), .least = formula.least, .most = formula.most};
  if (inside.ranges_over_values) {
    inside.variables = {formula.index};
    selector.result = Selector::Result::Values;
    selector.field = formula.slot.field.index;
    selector.type = static_cast<FieldType>(specification_.fields[selector.field].type);
    selector.body = this->formula(formula.operands[0], true, inside);
  } else {
    selector.rest = this->formula(formula.operands[0], true, inside);
  }
  if (formula.op == Formula::Op::Match) {
    selector.result = Selector::Result::Match;
    pattern(formula.pattern, selector, inside);
    return request(std::move(selector), inside);
  }
  if (formula.op == Formula::Op::Every) {
    selector.rest = draft_.junction(Expr::Op::And, {selector.rest, this->formula(formula.operands[1], false, inside)});
    selector.least = selector.most = 0;
  }
  // Such a filter has lost its deadline, if it had one, so it would wait for the end of the trace. Reports need the
  // selectors at the top.
  const bool selects_none = selector.rest != kNothing && draft_.is_truth(selector.rest, false);
  if (selects_none && scope.outer != nullptr) return draft_.truth(selector.least == 0);
  if (selector.least > 0) return request(std::move(selector), inside);
  if (selector.most == kNothing) return draft_.truth(true);
  selector.least = std::exchange(selector.most, kNothing) + 1;
  return draft_.negation(request(std::move(selector), inside));
}

ExprId Lifter::total(const Term& term, Inside& scope) {
  const Formula& nodes = specification_.formulas[term.selection];
  Inside inside{.outer = &scope};
  Selector selector{.result = result_of(term.op), .direction = direction_of(nodes.axis), .type = type_of(term.left)};
  selector.rest = formula(nodes.operands[0], true, inside);
  const ExprId value = this->term(term.left, inside);
  selector.readings = {value};
  selector.is_count = term.op == Term::Op::Sum && value == draft_.integer(1);
  // A node that lacks the field adds nothing, and generated code can tell.
  if (const ExprId has = draft_.present(value, selector.type); term.op < Term::Op::First && draft_.is_native(has)) {
    selector.rest = draft_.junction(Expr::Op::And, {selector.rest, has});
  }
  return request(std::move(selector), inside);
}

ExprId Lifter::request(Selector selector, const Inside& inside) {
  selector.parameters = inside.arguments.size() + (inside.ranges_over_values ? 1 : 0);
  return draft_.add({.op = Expr::Op::Select, .index = draft_.add(selector), .operands = inside.arguments});
}

uint32_t Lifter::pattern(PatternId id, Selector& selector, Inside& inside) {
  const Pattern& written = specification_.formulas[id];
  PatternPart part{.least = written.least, .most = written.most};
  for (const PatternId inner : written.parts) part.parts.push_back(pattern(inner, selector, inside));
  if (written.op != Pattern::Op::Node) {
    part.op = written.op == Pattern::Op::Sequence ? PatternPart::Op::Sequence
              : written.op == Pattern::Op::Choice ? PatternPart::Op::Choice
                                                  : PatternPart::Op::Repeat;
  } else if (const ExprId test = formula(written.formula, true, inside); !draft_.is_truth(test, true)) {
    part.op = PatternPart::Op::Letter;
    part.letter = std::ranges::find(selector.readings, test) - selector.readings.begin();
    if (part.letter == selector.readings.size()) selector.readings.push_back(test);
  }
  selector.pattern.push_back(std::move(part));
  return selector.pattern.size() - 1;
}

ExprId Lifter::slot(Slot slot) {
  using Origin = NodeCell::Origin;
  const auto type = static_cast<FieldType>(specification_.fields[slot.field.index].type);
  const bool of_return = slot.source == Source::Return || slot.source == Source::PreviousReturn;
  const ExprId own = draft_.read({of_return ? Origin::Return : Origin::Own, slot.field.index, type});
  if (slot.source < Source::Parent) return own;
  return draft_.read({slot.source == Source::Parent ? Origin::Parent : Origin::Previous, draft_[own].index, type});
}

ExprId Lifter::recursive(uint32_t definition) {
  if (const auto found = recursive_.find(definition); found != recursive_.end()) return found->second;
  const uint32_t cell = draft_.new_cell();
  const ExprId read = recursive_[definition] = draft_.add({.op = Expr::Op::Read, .index = cell});
  const FormulaId body = specification_.recursive[definition].body;
  if (traits_[body].outlasts_node) draft_.cells_known_late.insert(cell);
  draft_.cells[cell].index = formula(body, true, unbound_);
  return read;
}

ExprId Lifter::automaton(uint32_t index) {
  if (const auto found = automata_.find(index); found != automata_.end()) return found->second;
  const WrittenAutomaton& written = specification_.automata[index];
  StackAutomaton result{.initial = written.initial, .final = written.final};
  for (const WrittenAutomaton::Transition& edge : written.transitions) {
    result.edges.push_back({static_cast<StackAutomaton::Edge::On>(edge.move), edge.from, edge.to, edge.symbol,
                            formula(edge.guard, true, unbound_)});
  }
  draft_.automata.push_back(std::move(result));
  return automata_[index] =
             draft_.add({.op = Expr::Op::Automaton, .index = static_cast<uint32_t>(draft_.automata.size() - 1)});
}

FieldType Lifter::type_of(TermId id) const { return static_cast<FieldType>(specification_.terms[id].type); }

}  // namespace nwp::passes::values
