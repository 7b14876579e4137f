#pragma once

#include <optional>
#include <string>
#include <variant>

#include "ir/lazy_machine.h"
#include "ir/machine.h"
#include "ir/specification.h"

namespace nwp::ir {

// Gives a verdict on a trace, with one engine or the other.
using Judge = std::variant<Machine, LazyMachine>;

struct PropertyPlan {
  std::string name;
  std::string description;
  std::string file;
  uint64_t line = 0;
  std::vector<std::string> parts;  // the source text that each failing outcome blames
  std::vector<FieldId> fields;
  bool about_order = false;
  bool has_offenders = false;

  Judge judge;
  std::optional<Machine> offenders;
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
  std::optional<Judge> assumptions;
  std::vector<PropertyPlan> properties;
};

inline bool has_lazy_machine(const Plan& plan) {
  const auto is_lazy = [](const Judge& judge) { return std::holds_alternative<LazyMachine>(judge); };
  return (plan.assumptions && is_lazy(*plan.assumptions)) ||
         std::ranges::any_of(plan.properties, is_lazy, &PropertyPlan::judge);
}

}  // namespace nwp::ir
