#include "codegen/machines.h"

namespace nwp::codegen {

using namespace ir;

namespace {

bool is_stateless(const Machine& machine) {
  const HedgeAutomaton& automaton = machine.automaton;
  if (machine.is_query()) {
    for (uint32_t letter = 0; letter < automaton.letters.size(); ++letter) {
      if (automaton.append(0, automaton.close(0, letter)) != 0) return false;
    }
    return true;
  }
  // A judge is watched only while it is undecided, and it was so at each call that is open.
  for (size_t at = 0; at < machine.contexts.possible.size(); ++at) {
    if (at % automaton.hedges() != 0 && is_undecided(machine.contexts.possible[at])) return false;
  }
  return true;
}

// Contexts::entered with letters for columns, if each call has one letter whatever its return, and that has one column.
std::optional<Words> entered_by_letter(const Machine& machine, Guards& guards) {
  constexpr size_t kMostCells = 1 << 16;
  const std::vector<Guard>& letters = machine.automaton.letters;
  const Contexts& contexts = machine.contexts;
  if (letters.size() * std::max(contexts.possible.size(), contexts.calls.size()) > kMostCells) return std::nullopt;
  Words columns;
  for (const Guard letter : letters) {
    const Guard calls = guards.at(NodeKind::PendingCall, letter);
    const auto column =
        std::ranges::find_if(contexts.calls, [&](Guard part) { return guards.without(calls, part) == kNever; });
    if (calls != guards.at(NodeKind::MatchedCall, letter) || column == contexts.calls.end()) return std::nullopt;
    columns.push_back(column - contexts.calls.begin());
  }
  Words entered;
  for (size_t row = 0; row < contexts.entered.size(); row += contexts.calls.size()) {
    for (const uint32_t column : columns) entered.push_back(contexts.entered[row + column]);
  }
  return entered;
}

MachineLayout layout_of(MachineLayout layout, const Machine& machine, Guards& guards) {
  const std::vector<Outcome>& possible = machine.contexts.possible;
  const auto table = [&](const auto& test) {
    Words values(possible.size());
    std::ranges::transform(possible, values.begin(), test);
    return NumberTable(std::move(values));
  };
  const auto can_fail = [](Outcome outcomes) { return (outcomes & kAnyFailure) != 0; };
  layout.machine = &machine;
  layout.closed = NumberTable(machine.automaton.closed);
  layout.closed_if_asked = NumberTable(machine.closed_if_asked);
  layout.appended = NumberTable(machine.automaton.appended);
  const std::optional<Words> by_letter = entered_by_letter(machine, guards);
  layout.call_settles_letter = by_letter.has_value();
  Words entered = by_letter.value_or(machine.contexts.entered);
  std::ranges::replace(entered, kNone, 0U);
  layout.entered = NumberTable(std::move(entered));
  layout.stateless = is_stateless(machine);
  layout.can_wait = std::ranges::any_of(possible, is_undecided);
  if (layout.role == MachineLayout::Role::Tally) {
    layout.alerts = table(is_undecided);
    layout.counted = table([&](Outcome outcomes) { return can_fail(outcomes) && !is_undecided(outcomes); });
  } else {
    layout.alerts =
        layout.is_query() ? table(can_fail) : table([](Outcome outcomes) { return !is_undecided(outcomes); });
  }
  return layout;
}

MachineLayout layout_of(MachineLayout layout, const MachinePlan& judge, Guards& guards) {
  layout.lazy = std::get_if<LazyMachine>(&judge);
  layout.values = std::get_if<ValueMachine>(&judge);
  layout.combination = std::get_if<Combination>(&judge);
  const auto* machine = std::get_if<Machine>(&judge);
  return machine == nullptr ? layout : layout_of(std::move(layout), *machine, guards);
}

}  // namespace

NumberTable::NumberTable(Words values) : values_(std::move(values)) {
  if (values_.empty()) return;
  const auto [least, most] = std::ranges::minmax(values_);
  width_ = width_for(most);
  uniform_ = least == most;
}

const Operand& NumberTable::global(Globals& globals) const {
  if (global_.empty()) global_ = globals.numbers(values_, width_);
  return global_;
}

std::vector<MachineLayout> layouts_of(const Plan& plan, Guards& guards) {
  std::vector<MachineLayout> layouts;
  layouts.reserve(plan.assumptions.size() + plan.properties.size());
  for (const MachinePlan& judge : plan.assumptions) {
    layouts.push_back(layout_of({.role = MachineLayout::Role::Assumptions}, judge, guards));
  }
  for (size_t at = 0; at < plan.properties.size(); ++at) {
    layouts.push_back(layout_of({.property = at}, plan.properties[at].judge, guards));
  }
  for (size_t at = 0; at < layouts.size(); ++at) {
    const Combination* combination = layouts[at].combination;
    if (combination == nullptr) continue;
    layouts[at].first_operand = layouts.size();
    for (const MachinePlan& operand : combination->operands)
      layouts.push_back(layout_of({.role = MachineLayout::Role::Operand}, operand, guards));
  }
  for (size_t at = 0; at < plan.properties.size(); ++at) {
    const PropertyPlan& property = plan.properties[at];
    for (size_t part = 0; part < property.offenders.size(); ++part) {
      const MachineLayout query{.role = MachineLayout::Role::Offenders, .property = at, .number = part};
      layouts.push_back(layout_of(query, property.offenders[part], guards));
    }
    for (size_t filter = 0; filter < property.tallies.size(); ++filter) {
      const MachineLayout tally{.role = MachineLayout::Role::Tally, .property = at, .number = filter};
      layouts.push_back(layout_of(tally, property.tallies[filter].selected, guards));
    }
  }
  return layouts;
}

}  // namespace nwp::codegen
