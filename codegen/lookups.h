#pragma once

#include <variant>

#include "codegen/node_tests.h"

namespace nwp::codegen {

// A number that depends only on which of some guards the node satisfies. No code is written for it until it is used.
struct ByCase {
  const std::vector<ir::Guard>* cases;
  ir::Words results;
  Operand position;  // of the case, if a register already holds it
};

using Number = std::variant<uint32_t, ByCase, Operand>;

// The position of the case that the node satisfies.
Number letter_among(const std::vector<ir::Guard>& cases, Operand position = {});

// Looks numbers up in tables: while compiling as far as they are known, and otherwise in the generated code.
class Lookups {
 public:
  Lookups(NodeTests& tests, FunctionText& function, Globals& globals)
      : tests_(tests), function_(function), globals_(globals) {}

  Number index(const Number& row, uint32_t columns, const Number& column);
  Number at(const NumberTable& table, const Number& row, uint32_t columns, const Number& column);
  // An i64.
  Operand operand(const Number& number);

 private:
  Operand load(const NumberTable& table, const Operand& place);

  NodeTests& tests_;
  FunctionText& function_;
  Globals& globals_;
};

}  // namespace nwp::codegen
