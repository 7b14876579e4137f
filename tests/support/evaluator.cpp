#include "tests/support/evaluator.h"

#include <algorithm>

#include "ir/traits.h"

namespace nwp::testing {
namespace {

using Op = ir::Formula::Op;
using TermOp = ir::Term::Op;

void unite(std::vector<bool>& positions, const std::vector<bool>& more) {
  for (size_t at = 0; at < positions.size(); ++at) positions[at] = positions[at] || more[at];
}

// Whether a count that lies between `sure` and `possible` is within the bounds.
std::optional<bool> is_within(uint64_t least, uint64_t most, uint64_t sure, uint64_t possible) {
  if (sure > most || possible < least) return false;
  return sure >= least && possible <= most ? std::optional(true) : std::nullopt;
}

// While it lives, a variable has a meaning.
template <class Meaning>
class Binding {
 public:
  Binding(std::map<uint32_t, Meaning>& meanings, uint32_t variable, Meaning meaning)
      : meanings_(meanings), outer_(meanings) {
    meanings[variable] = std::move(meaning);
  }
  Binding(const Binding&) = delete;
  Binding& operator=(const Binding&) = delete;
  ~Binding() { meanings_ = std::move(outer_); }

 private:
  std::map<uint32_t, Meaning>& meanings_;
  std::map<uint32_t, Meaning> outer_;
};

}  // namespace

Evaluator::Evaluator(const ir::Specification& specification, const ir::Trace& trace)
    : specification_(specification), forest_(trace) {}

bool Evaluator::holds(ir::FormulaId formula) { return truth(formula, std::nullopt) == true; }

std::optional<bool> Evaluator::settled(ir::FormulaId formula) {
  is_prefix_ = true;
  return truth(formula, std::nullopt);
}

bool Evaluator::assumptions_hold() {
  return std::ranges::all_of(specification_.assumptions,
                             [&](const ir::Assumption& each) { return holds(each.formula); });
}

std::map<uint64_t, bool> Evaluator::truth_at_nodes(ir::FormulaId formula) {
  std::map<uint64_t, bool> truths;
  for (size_t node = 0; node < forest_.size(); ++node) truths[forest_[node].start + 1] = truth(formula, node) == true;
  return truths;
}

std::optional<std::vector<uint64_t>> Evaluator::offenders(ir::FormulaId property) {
  const ir::Formula& formula = specification_.formulas[property];
  const bool forbids = formula.op == Op::Count && formula.most == 0;
  if (!(forbids || formula.op == Op::Every) || formula.axis != ir::Axis::Node) return std::nullopt;
  std::vector<uint64_t> found;
  for (const Member member : selected(formula, std::nullopt)) {
    if (forbids || truth(formula.operands[1], member.node) == false) found.push_back(forest_[member.node].start + 1);
  }
  return found;
}

std::optional<std::set<ir::Value>> Evaluator::offending_values(ir::FormulaId property) {
  const ir::Formula& formula = specification_.formulas[property];
  if (formula.op != Op::Values || formula.most != 0) return std::nullopt;
  std::set<ir::Value> values = values_of(formula.slot.field);
  std::erase_if(values, [&](const ir::Value& each) {
    const Binding<Reading> binding(named_values_, formula.index, exact(each));
    return truth(formula.operands[0], std::nullopt) == false;
  });
  return values;
}

Evaluator::Truth Evaluator::truth(ir::FormulaId formula, Place place) {
  if (!named_nodes_.empty() || !named_values_.empty()) return evaluate(specification_.formulas[formula], place);
  if (const auto known = known_.find({formula, place}); known != known_.end()) return known->second;
  const Truth result = evaluate(specification_.formulas[formula], place);
  return known_[{formula, place}] = result;
}

Evaluator::Truth Evaluator::evaluate(const ir::Formula& formula, Place place) {
  const auto is_present = [](const Reading& reading) {
    return std::holds_alternative<Unknown>(reading) ? Truth() : !std::holds_alternative<Absent>(reading);
  };
  switch (formula.op) {
    case Op::True:
    case Op::False:
      break;
    case Op::IsCall:
      return forest_[place.value()].is_call;
    case Op::HasReturn:
      return is_open(place.value()) ? Truth() : forest_[place.value()].has_return;
    case Op::Has:
      return is_present(read(formula.slot, place.value()));
    case Op::HasValue:
      return is_present(value(formula.left, place));
    case Op::Compare:
    case Op::TestText:
    case Op::TestTexts:
      return compare(formula, place);
    case Op::Not:
    case Op::Iff: {
      const Truth left = truth(formula.operands[0], place);
      const Truth right = formula.op == Op::Not ? false : truth(formula.operands[1], place);
      return left && right ? *left == *right : Truth();
    }
    case Op::And:
    case Op::Or: {
      Truth whole = formula.op == Op::And;
      for (const ir::FormulaId operand : formula.operands) {
        const Truth part = truth(operand, place);
        if (part == (formula.op == Op::Or)) return part;
        if (!part) whole.reset();
      }
      return whole;
    }
    case Op::Count:
    case Op::Every:
      return count_nodes(formula, place);
    case Op::Values:
      return count_values(formula, place);
    case Op::Match:
      return match(formula, place);
    case Op::Automaton:
      return is_prefix_ ? Truth() : accepts(specification_.automata[formula.index]);
    case Op::Recursive:
      return truth(specification_.recursive[formula.index].body, place);
    case Op::Bind: {
      const Binding<size_t> binding(named_nodes_, formula.index, place.value());
      return truth(formula.operands[0], place);
    }
    case Op::At:
      return truth(formula.operands[0], named_nodes_.at(formula.index));
    case Op::TimeOrdered:
      return is_time_ordered(formula.slot.field);
  }
  return formula.op == Op::True;
}

Evaluator::Truth Evaluator::compare(const ir::Formula& formula, Place place) {
  const Reading left = value(formula.left, place);
  const Reading right = formula.op == Op::TestText ? Exact(formula.text) : value(formula.right, place);
  if (std::holds_alternative<Unknown>(left) || std::holds_alternative<Unknown>(right)) return std::nullopt;
  if (std::holds_alternative<Absent>(left) || std::holds_alternative<Absent>(right)) return false;
  const auto* first = std::get_if<Exact>(&left);
  const auto* second = std::get_if<Exact>(&right);
  if (first != nullptr && second != nullptr) {
    if (formula.op == Op::Compare) return related(formula.relation, *first, *second);
    return passes_test(formula.test, std::get<std::string>(*first), std::get<std::string>(*second));
  }
  const Exact* known = first != nullptr ? first : second;
  if (formula.op != Op::Compare || formula.relation > ir::Relation::NotEqual || known == nullptr) return std::nullopt;
  const std::set<ir::Value> seen = values_of(std::get<Unseen>(first != nullptr ? right : left).field);
  const bool differs = std::ranges::any_of(seen, [&](const ir::Value& each) { return exact(each) == *known; });
  return differs ? formula.relation == ir::Relation::NotEqual : Truth();
}

Evaluator::Truth Evaluator::count_nodes(const ir::Formula& formula, Place place) {
  uint64_t sure = 0;
  uint64_t possible = may_grow(formula, place) ? ir::kUnbounded : 0;
  for (const Member member : selected(formula, place)) {
    const Truth is_spared = formula.op == Op::Every ? truth(formula.operands[1], member.node) : false;
    if (is_spared != true && possible < ir::kUnbounded) ++possible;
    if (is_spared == false && member.is_certain) ++sure;
  }
  return formula.op == Op::Every ? is_within(0, 0, sure, possible)
                                 : is_within(formula.least, formula.most, sure, possible);
}

Evaluator::Truth Evaluator::count_values(const ir::Formula& formula, Place place) {
  const auto body_for = [&](Reading reading) {
    const Binding<Reading> binding(named_values_, formula.index, std::move(reading));
    return truth(formula.operands[0], place);
  };
  uint64_t sure = 0;
  uint64_t possible = 0;
  for (const ir::Value& each : values_of(formula.slot.field)) {
    const Truth counts = body_for(exact(each));
    sure += counts == true ? 1 : 0;
    possible += counts != false ? 1 : 0;
  }
  if (is_prefix_ && body_for(Unseen{formula.slot.field}) != false) possible = ir::kUnbounded;
  return is_within(formula.least, formula.most, sure, possible);
}

Evaluator::Truth Evaluator::match(const ir::Formula& formula, Place place) {
  std::vector<size_t> nodes;
  bool is_complete = !may_grow(formula, place);
  for (const Member member : selected(formula, place)) {
    is_complete &= member.is_certain;
    if (!member.is_certain) break;
    nodes.push_back(member.node);
  }
  std::vector<bool> start(nodes.size() + 1);
  start[0] = true;
  if (!advance(formula.pattern, nodes, start, true, !is_complete).back()) return false;
  return is_complete && (!is_prefix_ || advance(formula.pattern, nodes, start, false, false).back()) ? true : Truth();
}

// From the numbers of nodes that may have been spelled before the pattern to those that may have been after it. With
// `may_go_on`, any nodes can follow the last.
std::vector<bool> Evaluator::advance(ir::PatternId id, const std::vector<size_t>& nodes, std::vector<bool> positions,
                                     bool if_unknown, bool may_go_on) {
  const ir::Pattern& pattern = specification_.formulas[id];
  const auto past = [&](ir::PatternId part) { return advance(part, nodes, positions, if_unknown, may_go_on); };
  std::vector<bool> after(positions.size());
  switch (pattern.op) {
    case ir::Pattern::Op::Node:
      for (size_t at = 0; at < nodes.size(); ++at) {
        after[at + 1] = positions[at] && truth(pattern.formula, nodes[at]).value_or(if_unknown);
      }
      if (may_go_on && positions.back()) after.back() = true;
      break;
    case ir::Pattern::Op::Sequence:
      for (const ir::PatternId part : pattern.parts) positions = past(part);
      return positions;
    case ir::Pattern::Op::Choice:
      for (const ir::PatternId part : pattern.parts) unite(after, past(part));
      break;
    case ir::Pattern::Op::Repeat: {
      // Past the least, a repeat that spells no node adds nothing.
      const uint64_t most = std::min<uint64_t>(pattern.most, pattern.least + nodes.size());
      for (uint64_t times = 0; times <= most; ++times) {
        if (times > 0) positions = past(pattern.parts[0]);
        if (times >= pattern.least) unite(after, positions);
      }
    }
  }
  return after;
}

Evaluator::Truth Evaluator::is_time_ordered(ir::FieldId time) const {
  std::vector<ir::Value> times;
  for (const ir::Event& event : forest_.trace()) {
    if (event.fields.contains(time)) times.push_back(event.fields.at(time));
  }
  return !std::ranges::is_sorted(times) ? false : is_prefix_ ? Truth() : true;
}

Evaluator::Reading Evaluator::value(ir::TermId id, Place place) {
  const ir::Term& term = specification_.terms[id];
  if (term.op == TermOp::Slot) return read(term.slot, place.value());
  if (term.op == TermOp::Variable) return named_values_.at(term.variable);
  if (term.op == TermOp::At) return value(term.left, named_nodes_.at(term.variable));
  if (term.is_total()) return total(term, place);
  std::vector<Exact> operands;
  bool lacks_one = false;
  for (int at = 0; at < term.arity(); ++at) {
    const Reading operand = value(at == 0 ? term.left : term.right, place);
    if (const auto* known = std::get_if<Exact>(&operand)) {
      if (term.op == TermOp::Either) return *known;
      operands.push_back(*known);
    } else if (!std::holds_alternative<Absent>(operand)) {
      return Unknown();
    } else {
      lacks_one = true;
    }
  }
  const std::optional<Exact> result = lacks_one ? std::nullopt : calculate(term, operands);
  return result ? Reading(*result) : Absent();
}

Evaluator::Reading Evaluator::read(ir::Slot slot, size_t node) const {
  if (slot.source == ir::Source::Return && is_open(node)) return Unknown();
  const ir::Value* found = forest_.read(node, slot);
  return found == nullptr ? Reading(Absent()) : exact(*found);
}

Evaluator::Reading Evaluator::total(const ir::Term& term, Place place) {
  const ir::Formula& selection = specification_.formulas[term.selection];
  std::vector<Exact> values;
  Reading last = Absent();
  for (const Member member : selected(selection, place)) {
    last = value(term.left, member.node);
    if (!member.is_certain || std::holds_alternative<Unknown>(last) || std::holds_alternative<Unseen>(last))
      return Unknown();
    if (term.op == TermOp::First) return last;
    if (const auto* known = std::get_if<Exact>(&last)) values.push_back(*known);
  }
  if (may_grow(selection, place)) return Unknown();
  if (term.op >= TermOp::First) return last;
  if (term.op == TermOp::Distinct) return mpz_class(std::set(values.begin(), values.end()).size());
  if (values.empty() && term.op != TermOp::Sum) return Absent();
  if (term.op == TermOp::Min || term.op == TermOp::Max)
    return term.op == TermOp::Min ? std::ranges::min(values) : std::ranges::max(values);
  const auto number = [&](size_t count) {
    return term.type == ir::Type::Float ? Exact(static_cast<double>(count)) : Exact(mpz_class(count));
  };
  std::optional<Exact> result = number(0);
  for (const Exact& each : values) {
    if (result) result = calculate({.op = TermOp::Add, .type = term.type}, {*result, each});
  }
  if (result && term.op == TermOp::Average)
    result = calculate({.op = TermOp::Quotient, .type = term.type}, {*result, number(values.size())});
  return result ? Reading(*result) : Absent();
}

std::vector<Evaluator::Member> Evaluator::selected(const ir::Formula& selection, Place place) {
  std::vector<Member> members;
  for (const size_t node : forest_.along(selection.axis, place)) {
    const Truth is_selected = truth(selection.operands[0], node);
    if (is_selected != false) members.push_back({node, is_selected.has_value()});
  }
  return members;
}

bool Evaluator::may_grow(const ir::Formula& selection, Place place) {
  using enum ir::Axis;
  if (!is_prefix_ || has_missed_deadline(selection.operands[0])) return false;
  if (selection.axis == Child || selection.axis == Descendant) return is_open(place.value());
  if (selection.axis != LaterSibling)
    return selection.axis == Node || selection.axis == Root || selection.axis == LaterNode;
  const std::optional<size_t> parent = forest_[place.value()].parent;
  return !parent || is_open(*parent);
}

// Under `assume time_ordered`, for a conjunct `time <= LIMIT`.
bool Evaluator::has_missed_deadline(ir::FormulaId filter) {
  const ir::Formula& test = specification_.formulas[filter];
  if (test.op == Op::And)
    return std::ranges::any_of(test.operands, [&](ir::FormulaId one) { return has_missed_deadline(one); });
  const auto orders_time = [&](const ir::Assumption& one) {
    return specification_.formulas[one.formula].op == Op::TimeOrdered;
  };
  if (test.op != Op::Compare || test.relation != ir::Relation::LessEqual) return false;
  const ir::Term& left = specification_.terms[test.left];
  if (left.op != TermOp::Slot || left.slot != ir::Slot{ir::kTimeField} ||
      std::ranges::none_of(specification_.assumptions, orders_time))
    return false;
  if (ir::TraitTable(specification_)[test.right].needs_node) return false;
  const Reading limit = value(test.right, std::nullopt);
  const std::set<ir::Value> times = values_of(ir::kTimeField);
  return std::holds_alternative<Exact>(limit) && !times.empty() && exact(*times.rbegin()) > std::get<Exact>(limit);
}

std::set<ir::Value> Evaluator::values_of(ir::FieldId field) const {
  std::set<ir::Value> values;
  for (const ir::Event& event : forest_.trace()) {
    if (event.fields.contains(field)) values.insert(event.fields.at(field));
  }
  return values;
}

bool Evaluator::accepts(const ir::WrittenAutomaton& automaton) {
  using Move = ir::WrittenAutomaton::Move;
  using Configuration = std::pair<uint32_t, std::vector<uint32_t>>;  // a state and a stack
  std::set<Configuration> current;
  for (const uint32_t state : automaton.initial) current.insert({state, {}});
  for (size_t event = 0; event < forest_.trace().size(); ++event) {
    const ir::EventKind kind = forest_.trace()[event].kind;
    std::set<Configuration> next;
    for (const auto& [state, stack] : current) {
      const Move move = kind == ir::EventKind::Event  ? Move::Event
                        : kind == ir::EventKind::Call ? Move::Call
                        : stack.empty()               ? Move::ReturnOnEmpty
                                                      : Move::Return;
      for (const auto& transition : automaton.transitions) {
        if (transition.from != state || transition.move != move) continue;
        if (move == Move::Return && transition.symbol != stack.back()) continue;
        if (truth(transition.guard, forest_.node_of(event)) != true) continue;
        std::vector<uint32_t> changed = stack;
        if (move == Move::Call) changed.push_back(transition.symbol);
        if (move == Move::Return) changed.pop_back();
        next.emplace(transition.to, std::move(changed));
      }
    }
    current = std::move(next);
  }
  return std::ranges::any_of(
      current, [&](const Configuration& each) { return std::ranges::count(automaton.final, each.first) > 0; });
}

}  // namespace nwp::testing
