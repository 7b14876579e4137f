#include "passes/values/ways.h"

#include "passes/values/shortcuts.h"
#include "passes/values/time_bounds.h"

namespace nwp::passes::values {

std::vector<ValueFacts> seen_from_inside(std::vector<ValueFacts> arguments) {
  for (ValueFacts& argument : arguments) {
    if (argument.known == Known::AtEnd) argument.known = Known::Later;
    argument.after_now.reset();
  }
  return arguments;
}

PlannedExpr WayChooser::plan(ExprId id, Situation situation) {
  if (draft_.reads(id).parameters.empty()) situation.parameters.clear();
  if (const auto found = planned_.find({id, situation}); found != planned_.end()) return found->second;
  const PlannedExpr result = plan_new(id, situation);
  return planned_[{id, std::move(situation)}] = result;
}

PlannedExpr WayChooser::plan_new(ExprId id, const Situation& situation) {
  using enum Expr::Op;
  const Expr& expr = draft_[id];
  const Reads& reads = draft_.reads(id);
  if (draft_.is_native(id)) return {draft_.add({.op = Test, .index = id})};
  if (expr.op == Read) return plan_read(id, situation.moment);
  const bool is_read_once =
      situation.moment == Moment::OnceAtStart || (situation.moment == Moment::AtEnd && waits_for_end(id));
  if (reads.only_the_node() && reads.selection && !is_read_once) return in_cell(id, situation.moment);
  if (expr.op == Parameter) return {id, situation.parameters[expr.index]};
  if (expr.op == HasReturn) return {id, {Known::AtEnd}};
  if (expr.op == Global) return {draft_.add({.op = Global, .index = plan(expr.index, {}).id}), {Known::Later}};
  if (expr.op == Automaton || expr.op == TimeOrdered) return {id, {Known::Later}};
  return expr.op == Select ? plan_select(expr, situation) : plan_operation(id, situation);
}

PlannedExpr WayChooser::plan_read(ExprId id, Moment moment) {
  const uint32_t index = draft_[id].index;
  const NodeCell cell = draft_.cells[index];
  if (cell.origin == NodeCell::Origin::Lazy) {
    return in_cell(cell.index, moment, draft_.cells_known_late.contains(index) ? Known::Later : Known::AtEnd);
  }
  ValueFacts facts{cell.origin == NodeCell::Origin::Return ? Known::AtEnd : Known::AtOnce, draft_.field_of(id)};
  if (cell.origin == NodeCell::Origin::Own && cell.index == time_field_ && moment <= Moment::AtStart)
    facts.after_now = 0;
  return {id, facts};
}

// What depends on the node alone is read once, as the node starts, and kept with it.
PlannedExpr WayChooser::in_cell(ExprId definition, Moment moment, std::optional<Known> known_of_cycle) {
  if (!cells_.contains(definition) && known_of_cycle) {
    const uint32_t cell = draft_.new_cell();
    cells_[definition] = {draft_.add({.op = Expr::Op::Read, .index = cell}), {*known_of_cycle}};
    draft_.cells[cell].index = plan_new(definition, {Moment::OnceAtStart}).id;
  } else if (!cells_.contains(definition)) {
    const PlannedExpr value = plan(definition, {Moment::OnceAtStart});
    const uint32_t cell = draft_.new_cell();
    draft_.cells[cell].index = value.id;
    cells_.try_emplace(definition, PlannedExpr{draft_.add({.op = Expr::Op::Read, .index = cell}), {value.facts.known}});
  }
  const PlannedExpr read = cells_.at(definition);
  if (moment > Moment::AtStart) draft_.cells[draft_[read.id].index].origin = NodeCell::Origin::Eager;
  return read;
}

PlannedExpr WayChooser::plan_operation(ExprId id, const Situation& situation) {
  Expr expr = draft_[id];
  const bool is_junction = expr.op == Expr::Op::And || expr.op == Expr::Op::Or;
  if (is_junction) {
    const auto others =
        std::ranges::stable_partition(expr.operands, [&](ExprId part) { return draft_.is_native(part); });
    const ExprId native = draft_.junction(expr.op, {expr.operands.begin(), others.begin()});
    expr.operands.erase(expr.operands.begin(), others.begin());
    expr.operands.insert(expr.operands.begin(), native);
  }
  ValueFacts facts;
  for (ExprId& operand : expr.operands) {
    const PlannedExpr part = plan(operand, situation);
    facts.known = std::max(facts.known, part.facts.may_be_fresh ? Known::Later : part.facts.known);
    operand = part.id;
  }
  if (expr.op == Expr::Op::InTime) facts.known = Known::Later;
  if (expr.type == FieldType::Int && (expr.op == Expr::Op::Add || expr.op == Expr::Op::Subtract)) {
    const LinearForm form = linear_form(draft_, id);
    const bool is_shifted = form.factors.size() == 1 && form.factors.begin()->second == 1;
    const auto base = is_shifted ? plan(form.factors.begin()->first, situation).facts.after_now : std::nullopt;
    if (base && *base + form.constant == static_cast<int64_t>(*base + form.constant))
      facts.after_now = *base + form.constant;
  }
  return {is_junction ? draft_.junction(expr.op, expr.operands) : draft_.add(expr), facts};
}

PlannedExpr WayChooser::plan_select(const Expr& select, const Situation& situation) {
  Request request{.selector = draft_.selectors[select.index], .moment = situation.moment, .operands = select.operands};
  const bool counts_values = request.selector.result == Selector::Result::Values;
  if (counts_values) request.arguments.push_back({.field = request.selector.field});
  Expr planned{.op = Expr::Op::Select};
  Known known = Known::AtOnce;
  for (const ExprId operand : select.operands) {
    const PlannedExpr argument = plan(operand, situation);
    planned.operands.push_back(argument.id);
    request.arguments.push_back(argument.facts);
    known = std::max(known, argument.facts.known);
  }
  known = std::max(known, counts_values ? choose_for_values(request) : choose_for_nodes(request));
  if (!general_) choose_shortcut(draft_, request.selector, situation.moment == Moment::BeforeEvents, time_field_);
  planned.index = draft_.add(request.selector);
  return {draft_.add(planned), {known}};
}

ExprId WayChooser::plan_inside(Request& request, ExprId id, const Situation& situation) {
  const PlannedExpr planned = plan(id, situation);
  request.inside = std::max(request.inside, planned.facts.may_be_fresh ? Known::Later : planned.facts.known);
  return planned.id;
}

// The field of which all the values of a key are; or kNothing.
uint32_t WayChooser::field_of_key(const Selector& selector, size_t key) const {
  const std::vector<ExprId>& sources = selector.keys[key].sources;
  if (sources.empty()) {
    const Selector& generator = draft_.selectors[draft_[selector.generator].index];
    return field_of_key(generator, generator.enumerated);
  }
  const uint32_t field = draft_.field_of(sources[0]);
  return std::ranges::all_of(sources, [&](ExprId source) { return draft_.field_of(source) == field; }) ? field
                                                                                                       : kNothing;
}

// The key for which a Select passes the parameter, if it uses that nowhere else. Otherwise kNothing.
uint32_t WayChooser::key_of_parameter(const Expr& select, uint32_t parameter) const {
  const std::vector<KeyPart>& keys = draft_.selectors[select.index].keys;
  uint32_t found = kNothing;
  for (uint32_t key = 0; key < keys.size(); ++key) {
    const ExprId argument = select.operands[keys[key].parameter];
    if (!draft_.reads(argument).parameter(parameter)) continue;
    if (found != kNothing || !draft_.is_parameter(argument, parameter)) return kNothing;
    found = key;
  }
  return found;
}

// The same Select, of a selector that can list the values of this key.
ExprId WayChooser::listing_key(ExprId planned, uint32_t key) {
  Expr select = draft_[planned];
  Selector& selector = draft_.selectors[select.index];
  if (selector.enumerated == kNothing || selector.enumerated == key) {
    selector.enumerated = key;
    return planned;
  }
  Selector other = selector;
  other.enumerated = key;
  select.index = draft_.add(other);
  return draft_.add(select);
}

// If the planned expression is true only for the values of the parameter that a Running selector has entries for, a
// Select whose selector can list those. Otherwise kNothing.
ExprId WayChooser::enumerating(ExprId planned, uint32_t parameter, const Situation& situation) {
  const Expr& select = draft_[planned];
  if (select.op != Expr::Op::Select) return kNothing;
  const Selector& running = draft_.selectors[select.index];
  if (running.way != Selector::Way::Running || running.is_total() || holds_of_no_nodes(running)) return kNothing;
  const uint32_t key = key_of_parameter(select, parameter);
  return key == kNothing || situation.moment > Moment::AtStart ? kNothing : listing_key(planned, key);
}

}  // namespace nwp::passes::values
