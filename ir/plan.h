#pragma once

#include <optional>
#include <string>
#include <variant>

#include "ir/lazy_machine.h"
#include "ir/machine.h"
#include "ir/specification.h"

namespace nwp::ir {

struct Combination;

// A formula on the engine for values.
struct ValueMachine {
  FormulaId formula;
  bool is_too_large = false;  // it relates no values, and is here since its automaton passes the budget
  uint32_t root = 0;          // in Plan::value_rules
};

// A judge: it gives a verdict on a trace, with one of the three engines, or from the verdicts of other judges.
using MachinePlan = std::variant<Machine, LazyMachine, ValueMachine, Combination>;

// Judges that run side by side. What only their interplay settles comes late.
struct Combination {
  Formula::Op op = Formula::Op::And;  // Not, And, Or or Iff
  std::vector<MachinePlan> operands;
  std::vector<FormulaId> formulas;  // the source of each operand
  bool is_too_large = true;         // their product passes the budget; otherwise one of them relates values
};

// A piece of a rule that can fail, as runtime::RulePart describes it.
struct PartPlan {
  // As runtime::SoughtValue describes it.
  struct Equality {
    FieldId field;
    Slot of_offender;
  };

  std::string text;
  std::string inner_text;
  std::vector<std::string> comments;
  std::vector<int64_t> duration_bounds;
  bool reads_children = false;
  bool reads_parent = false;
  bool reads_ancestors = false;
  bool reads_siblings = false;
  bool totals_times = false;
  std::string sought;
  std::vector<Equality> sought_values;
  std::string sought_rest;
};

// As runtime::ComparedText describes it.
struct TextPlan {
  FieldId field;
  std::string text;
  uint64_t property = 0;
  bool by_user = false;
};

struct PropertyPlan {
  std::string name;
  std::string description;
  std::string file;
  uint64_t line = 0;
  std::vector<PartPlan> parts;  // what each failing outcome blames
  std::vector<FieldId> fields;
  bool about_order = false;
  bool has_offenders = false;
  bool compares_times = false;

  MachinePlan judge;
  std::vector<Machine> offenders;  // none past the budget; otherwise one, or else one for each of `parts`
  struct Tally {
    std::string text;
    Machine selected;
  };
  std::vector<Tally> tallies;  // one for each plain `every` at the top of the rule that fits the budget

  bool lists_offenders() const {
    return has_offenders && (!offenders.empty() || std::holds_alternative<ValueMachine>(judge));
  }
};

// All that a monitor does, ready for code generation. Its guards are those of one Guards object.
struct Plan {
  std::vector<FieldId> fields;  // `name`, and the others that are read
  bool reads_name = false;
  std::optional<InputItem> input;
  std::vector<MachinePlan> assumptions;  // none is a Combination
  std::vector<PropertyPlan> properties;
  std::vector<TextPlan> compared_texts;

  std::string value_rules;         // for all the ValueMachines, as runtime/values/codec.h has them; or empty
  std::vector<Guard> value_tests;  // what generated code works out for them as a node starts
  bool uses_expressions = false;   // those rules need RE2
};

// Calls `visit` with each judge of this kind: the judge itself, or any among its operands.
template <class Kind, class AnyPlan, class Visit>
void for_each_judge(AnyPlan& judge, const Visit& visit) {
  if (auto* wanted = std::get_if<Kind>(&judge)) visit(*wanted);
  if (auto* combination = std::get_if<Combination>(&judge)) {
    for (auto& operand : combination->operands) for_each_judge<Kind>(operand, visit);
  }
}

template <class Kind>
bool has_judge(const MachinePlan& judge) {
  bool found = false;
  for_each_judge<Kind>(judge, [&](const Kind&) { found = true; });
  return found;
}

inline bool has_lazy_machine(const Plan& plan) {
  return std::ranges::any_of(plan.assumptions, has_judge<LazyMachine>) ||
         std::ranges::any_of(plan.properties, has_judge<LazyMachine>, &PropertyPlan::judge);
}

}  // namespace nwp::ir
