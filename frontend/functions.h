#pragma once

#include <array>
#include <string_view>

#include "ir/term.h"

namespace nwp::frontend {

// A name that is built in, and that any definition or import hides.
struct Function {
  std::string_view name;
  std::string_view parameters;
  size_t arity = 0;
  ir::Term::Op op = ir::Term::Op::Number;  // unused for `time_ordered`, which is a formula
  std::string_view description;
};

inline constexpr auto kFunctions = std::to_array<Function>({
    {"count", "(SELECTION)", 1, ir::Term::Op::Sum, "The number of nodes."},
    {"distinct", "(SELECTION, VALUE)", 2, ir::Term::Op::Distinct, "The number of different values."},
    {"sum", "(SELECTION, NUMBER)", 2, ir::Term::Op::Sum, "The sum of the values; 0 if there are none."},
    {"min", "(SELECTION, NUMBER)", 2, ir::Term::Op::Min, "The least value; absent if there are none."},
    {"max", "(SELECTION, NUMBER)", 2, ir::Term::Op::Max, "The greatest value; absent if there are none."},
    {"avg", "(SELECTION, NUMBER)", 2, ir::Term::Op::Average, "The sum divided by the number of values."},
    {"first", "(SELECTION, VALUE)", 2, ir::Term::Op::First, "The value at the first node, in the axis's order."},
    {"last", "(SELECTION, VALUE)", 2, ir::Term::Op::Last, "The value at the last node, in the axis's order."},
    {"abs", "(NUMBER)", 1, ir::Term::Op::Abs, "The number without its sign."},
    {"round", "(FLOAT)", 1, ir::Term::Op::Round, "The nearest int; a half goes away from zero."},
    {"length", "(STRING)", 1, ir::Term::Op::Length, "The number of code points."},
    {"int", "(STRING)", 1, ir::Term::Op::ParseInt, "The decimal or 0x number that the string spells."},
    {"float", "(STRING or INT)", 1, ir::Term::Op::ToFloat, "The nearest double."},
    {"capture", "(STRING, REGEX)", 2, ir::Term::Op::Capture, "The first group, if the whole string matches."},
    {"replace", "(STRING, REGEX, STRING)", 3, ir::Term::Op::Replace, "The string with each match replaced."},
    {"either", "(VALUE, VALUE)", 2, ir::Term::Op::Either, "The first value where it is present, or else the second."},
    {"time_ordered", "", 0, ir::Term::Op::Number, "No event's `time` is less than that of an earlier event."},
});

}  // namespace nwp::frontend
