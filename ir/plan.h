#pragma once

#include <optional>
#include <string>
#include <variant>

#include "ir/lazy_machine.h"
#include "ir/machine.h"
#include "ir/specification.h"

namespace nwp::ir {

struct Combination;

// Gives a verdict on a trace, with one engine or the other, or from the verdicts of other judges.
using MachinePlan = std::variant<Machine, LazyMachine, Combination>;

// Judges that run side by side, where their product is too large. What only their interplay settles comes late.
struct Combination {
  Formula::Op op = Formula::Op::And;  // Not, And, Or or Iff
  std::vector<MachinePlan> operands;
  std::vector<FormulaId> formulas;  // the source of each operand
};

// A piece of a rule that can fail, as runtime::RulePart describes it.
struct PartPlan {
  std::string text;
  std::string inner_text;
  std::vector<std::string> comments;
  std::vector<int64_t> duration_bounds;
  bool reads_children = false;
  bool reads_parent = false;
  bool reads_ancestors = false;
  bool reads_siblings = false;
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
  std::vector<Tally> tallies;  // one for each `every`
};

// All that a monitor does, ready for code generation. Its guards are those of one Guards object.
struct Plan {
  std::vector<FieldId> fields;  // `name`, and the others that are read
  bool reads_name = false;
  std::optional<InputItem> input;
  std::optional<MachinePlan> assumptions;
  std::vector<PropertyPlan> properties;
  std::vector<TextPlan> compared_texts;
};

inline bool has_lazy_machine(const MachinePlan& judge) {
  const auto* combination = std::get_if<Combination>(&judge);
  if (combination == nullptr) return std::holds_alternative<LazyMachine>(judge);
  return std::ranges::any_of(combination->operands,
                             [](const MachinePlan& operand) { return has_lazy_machine(operand); });
}

inline bool has_lazy_machine(const Plan& plan) {
  return (plan.assumptions && has_lazy_machine(*plan.assumptions)) ||
         std::ranges::any_of(plan.properties, [](const PropertyPlan& one) { return has_lazy_machine(one.judge); });
}

}  // namespace nwp::ir
