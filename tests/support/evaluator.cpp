#include "tests/support/evaluator.h"

#include <algorithm>
#include <set>

#include "tests/support/values.h"

namespace nwp::testing {
namespace {

using Op = ir::Formula::Op;

void unite(std::vector<bool>& positions, const std::vector<bool>& more) {
  for (size_t at = 0; at < positions.size(); ++at) positions[at] = positions[at] || more[at];
}

}  // namespace

Evaluator::Evaluator(const ir::Specification& specification, const ir::Trace& trace)
    : specification_(specification), forest_(trace) {}

bool Evaluator::holds(ir::FormulaId formula) { return holds(formula, std::nullopt); }

bool Evaluator::assumptions_hold() {
  return std::ranges::all_of(specification_.assumptions,
                             [&](const ir::Assumption& each) { return holds(each.formula); });
}

std::map<uint64_t, bool> Evaluator::truth_at_nodes(ir::FormulaId formula) {
  std::map<uint64_t, bool> truth;
  for (size_t node = 0; node < forest_.size(); ++node) truth[forest_[node].start + 1] = holds(formula, node);
  return truth;
}

std::optional<std::vector<uint64_t>> Evaluator::offenders(ir::FormulaId property) {
  const ir::Formula& formula = specification_.formulas[property];
  const bool forbids = formula.op == Op::Count && formula.most == 0;
  if (!(forbids || formula.op == Op::Every) || formula.axis != ir::Axis::Node) return std::nullopt;
  std::vector<uint64_t> found;
  for (const size_t node : selected(formula, std::nullopt)) {
    if (forbids || !holds(formula.operands[1], node)) found.push_back(forest_[node].start + 1);
  }
  return found;
}

bool Evaluator::holds(ir::FormulaId formula, Place place) {
  if (const auto known = known_.find({formula, place}); known != known_.end()) return known->second;
  const bool truth = evaluate(specification_.formulas[formula], place);
  known_.emplace(std::pair(formula, place), truth);
  return truth;
}

bool Evaluator::evaluate(const ir::Formula& formula, Place place) {
  const auto holds_here = [&](ir::FormulaId operand) { return holds(operand, place); };
  const auto read = [&](ir::Slot slot) { return forest_.read(place.value(), slot); };
  switch (formula.op) {
    case Op::True:
      return true;
    case Op::False:
      return false;
    case Op::IsCall:
      return forest_[place.value()].is_call;
    case Op::HasReturn:
      return forest_[place.value()].has_return;
    case Op::Has:
      return read(formula.slot) != nullptr;
    case Op::Compare:
    case Op::TestText:
      return comparison_holds(formula, specification_.terms, read);
    case Op::Not:
      return !holds_here(formula.operands[0]);
    case Op::And:
      return std::ranges::all_of(formula.operands, holds_here);
    case Op::Or:
      return std::ranges::any_of(formula.operands, holds_here);
    case Op::Iff:
      return holds_here(formula.operands[0]) == holds_here(formula.operands[1]);
    case Op::Count: {
      const size_t count = selected(formula, place).size();
      return formula.least <= count && count <= formula.most;
    }
    case Op::Every:
      return std::ranges::all_of(selected(formula, place),
                                 [&](size_t node) { return holds(formula.operands[1], node); });
    case Op::Match: {
      const std::vector<size_t> nodes = selected(formula, place);
      std::vector<bool> start(nodes.size() + 1);
      start[0] = true;
      return advance(formula.pattern, nodes, start).back();
    }
    case Op::Automaton:
      return accepts(specification_.automata[formula.index]);
    case Op::Recursive:
      return holds_here(specification_.recursive[formula.index].body);
  }
  return false;
}

std::vector<size_t> Evaluator::selected(const ir::Formula& selection, Place place) {
  std::vector<size_t> nodes = forest_.along(selection.axis, place);
  std::erase_if(nodes, [&](size_t node) { return !holds(selection.operands[0], node); });
  return nodes;
}

// From the numbers of nodes that may have been spelled before the pattern to those that may have been after it.
std::vector<bool> Evaluator::advance(ir::PatternId id, const std::vector<size_t>& nodes, std::vector<bool> positions) {
  const ir::Pattern& pattern = specification_.formulas[id];
  std::vector<bool> after(positions.size());
  switch (pattern.op) {
    case ir::Pattern::Op::Node:
      for (size_t at = 0; at < nodes.size(); ++at) after[at + 1] = positions[at] && holds(pattern.formula, nodes[at]);
      break;
    case ir::Pattern::Op::Sequence:
      for (const ir::PatternId part : pattern.parts) positions = advance(part, nodes, positions);
      return positions;
    case ir::Pattern::Op::Choice:
      for (const ir::PatternId part : pattern.parts) unite(after, advance(part, nodes, positions));
      break;
    case ir::Pattern::Op::Repeat: {
      // Past the least, a repeat that spells no node adds nothing.
      const uint64_t most = std::min<uint64_t>(pattern.most, pattern.least + nodes.size());
      for (uint64_t times = 0; times <= most; ++times) {
        if (times > 0) positions = advance(pattern.parts[0], nodes, positions);
        if (times >= pattern.least) unite(after, positions);
      }
    }
  }
  return after;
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
        if (!holds(transition.guard, forest_.node_of(event))) continue;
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
