#include "passes/values/compile.h"

#include "ir/shares.h"
#include "passes/logic/translator.h"
#include "passes/values/lift.h"
#include "passes/values/ways.h"

namespace nwp::passes {

using namespace values;

namespace {

// Copies what the roots need from a draft, each part after those that it needs, and gives fields their positions.
class Packer {
 public:
  Packer(Draft& draft, const ValueOptions& options) : draft_(draft), options_(options), rules_(program.rules) {}

  void add_root(ExprId planned, const ValueGoal& goal) {
    const ExprId packed = expr(planned);
    rules_.roots.push_back({packed, goal.property, goal.lists});
    if (goal.property != kNothing) explain(packed, goal.lists ? Expr::kWhyFalse : Expr::kWhyFalse | Expr::kWhyTrue);
  }

  void add_shown_cells(const ir::Specification& specification) {
    rules_.needed_cells = rules_.cells.size();
    for (const ir::FieldId field : options_.shown) {
      const auto type = static_cast<FieldType>(specification.fields[field.index].type);
      cell(draft_[draft_.read_own(field.index, type)].index);
      if (field == ir::kNameField) cell(draft_[draft_.read({NodeCell::Origin::Return, field.index, type})].index);
    }
  }

  uint32_t position(uint32_t field) const {
    return std::ranges::find(options_.fields, ir::FieldId(field)) - options_.fields.begin();
  }

  ValueProgram program;

 private:
  template <class Item, class Make>
  uint32_t copied(std::map<uint32_t, uint32_t>& done, uint32_t index, std::vector<Item>& into, const Make& make) {
    if (const auto found = done.find(index); found != done.end()) return found->second;
    Item item = make();
    // A recursive definition can have brought it in meanwhile.
    const auto [entry, is_new] = done.try_emplace(index, into.size());
    if (is_new) into.push_back(std::move(item));
    return entry->second;
  }

  ExprId expr(ExprId id) {
    using enum Expr::Op;
    if (draft_[id].op == Test && !bit_for(draft_[id].index)) return expr(draft_[id].index);
    return copied(exprs_, id, rules_.exprs, [&] {
      Expr copy = draft_[id];
      for (ExprId& operand : copy.operands) operand = expr(operand);
      const uint32_t index = copy.index;
      if (copy.op == Constant)
        copy.index = copied(literals_, index, rules_.literals, [&] { return draft_.literals[index]; });
      if (copy.op == Read) copy.index = cell(index);
      if (copy.op == Test) copy.index = bit_for(index).value_or(0);
      if (copy.op == Global) copy.index = copied(globals_, index, rules_.globals, [&] { return expr(index); });
      if (copy.op == Select) copy.index = selector(index);
      if (copy.op == Automaton) copy.index = automaton(index);
      if (copy.op == TimeOrdered) rules_.time_field = position(index);
      if (copy.op == Matches || copy.op == Capture || copy.op == Replace) {
        copy.index = copied(expressions_, index, rules_.expressions, [&] { return draft_.expressions[index]; });
      }
      return copy;
    });
  }

  uint32_t cell(uint32_t index) {
    const auto [entry, is_new] = cells_.try_emplace(index, rules_.cells.size());
    if (!is_new) return entry->second;
    const NodeCell& source = draft_.cells[index];
    rules_.cells.push_back(source);
    const uint32_t content = source.origin <= NodeCell::Origin::Return     ? position(source.index)
                             : source.origin <= NodeCell::Origin::Previous ? cell(source.index)
                                                                           : expr(source.index);
    rules_.cells[entry->second].index = content;
    return entry->second;
  }

  uint32_t selector(uint32_t index) {
    return copied(selectors_, index, rules_.selectors, [&] {
      Selector copy = draft_.selectors[index];
      if (copy.test != kNothing) {
        const std::optional<uint32_t> bit = bit_for(copy.test);
        if (!bit)
          copy.gate = draft_.junction(Expr::Op::And, {copy.test, copy.gate == kNothing ? copy.test : copy.gate});
        copy.test = bit.value_or(kNothing);
      }
      for_each_expr(copy, [&](ExprId& id) { id = expr(id); });
      if (copy.result == Selector::Result::Values) copy.field = position(copy.field);
      copy.root = rules_.roots.size();
      return copy;
    });
  }

  uint32_t automaton(uint32_t index) {
    return copied(automata_, index, rules_.automata, [&] {
      StackAutomaton copy = draft_.automata[index];
      for (StackAutomaton::Edge& edge : copy.edges) edge.guard = expr(edge.guard);
      return copy;
    });
  }

  // Nothing if generated code has no room for the test, or its diagram is too large.
  std::optional<uint32_t> bit_for(ExprId test) {
    constexpr size_t kBits = 64;
    const auto [entry, is_new] = bits_.try_emplace(test);
    if (!is_new || options_.translator == nullptr || program.tests.size() == kBits) return entry->second;
    if (const auto guard =
            attempt(options_.translator->budget(), ir::share::kNativeTest, [&] { return guard_of(test); })) {
      entry->second = program.tests.size();
      program.tests.push_back(*guard);
    }
    return entry->second;
  }

  ir::Guard guard_of(ExprId test) {
    ir::Guards& guards = options_.translator->guards();
    if (const auto atom = draft_.native_atoms.find(test); atom != draft_.native_atoms.end()) {
      const auto* field = std::get_if<ir::FieldId>(&atom->second);
      return field != nullptr ? guards.has({*field})
                              : options_.translator->guard(std::get<ir::FormulaId>(atom->second));
    }
    std::vector<ir::Guard> parts;
    for (const ExprId operand : draft_[test].operands) parts.push_back(guard_of(operand));
    if (draft_[test].op == Expr::Op::Not) return guards.complement(parts[0]);
    return draft_[test].op == Expr::Op::And ? guards.all_of(parts) : guards.any_of(parts);
  }

  // Marks the results of an expression that can make a property fail, since only those need clues.
  void explain(ExprId id, uint8_t results) {
    constexpr uint8_t kBoth = Expr::kWhyFalse | Expr::kWhyTrue;
    Expr& own = rules_.exprs[id];
    if ((results & ~own.explained) == 0) return;
    own.explained |= results;
    const bool keeps_sense = own.op == Expr::Op::And || own.op == Expr::Op::Or;
    const bool flips = own.op == Expr::Op::Not && results != kBoth;
    for (const ExprId operand : own.operands) explain(operand, keeps_sense ? results : flips ? results ^ kBoth : kBoth);
    if (own.op == Expr::Op::Global) explain(rules_.globals[own.index], results);
    if (own.op == Expr::Op::Read && rules_.cells[own.index].origin >= NodeCell::Origin::Eager) {
      explain(rules_.cells[own.index].index, results);
    }
    if (own.op != Expr::Op::Select) return;
    Selector& inner = rules_.selectors[own.index];
    inner.explained = true;
    for (const ExprId part : {inner.gate, inner.rest, inner.body}) {
      if (part != kNothing && inner.result <= Selector::Result::Values) explain(part, Expr::kWhyTrue);
    }
  }

  Draft& draft_;
  const ValueOptions& options_;
  Rules& rules_;
  std::map<uint32_t, uint32_t> exprs_, literals_, cells_, globals_, selectors_, automata_, expressions_;
  std::map<ExprId, std::optional<uint32_t>> bits_;
};

}  // namespace

ValueProgram compile_values(const ir::Specification& specification, const std::vector<ValueGoal>& goals,
                            const ValueOptions& options) {
  uint32_t time_field = kNothing;
  for (const ir::Assumption& assumption : specification.assumptions) {
    const ir::Formula& formula = specification.formulas[assumption.formula];
    if (formula.op == ir::Formula::Op::TimeOrdered && !options.assumes_nothing) time_field = formula.slot.field.index;
  }
  Draft draft;
  Lifter lifter(specification, draft);
  WayChooser chooser(draft, time_field, options.general);
  std::vector<ExprId> planned;
  planned.reserve(goals.size());
  for (const ValueGoal& goal : goals) planned.push_back(chooser.plan(lifter.lift(goal.formula), {}).id);

  // A later root can change the cells and selectors of an earlier one, so none is packed until all are planned.
  Packer packer(draft, options);
  for (size_t at = 0; at < goals.size(); ++at) packer.add_root(planned[at], goals[at]);
  packer.add_shown_cells(specification);
  if (time_field != kNothing) packer.program.rules.time_field = packer.position(time_field);
  return std::move(packer.program);
}

}  // namespace nwp::passes
