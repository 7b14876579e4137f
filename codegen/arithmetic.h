#pragma once

#include "codegen/node_values.h"

namespace nwp::codegen {

// Compares ints, bits and floats. Each int term is computed in a type that is wide enough for it to be exact.
class Arithmetic {
 public:
  Arithmetic(const ir::Terms& terms, NodeValues& values, FunctionText& function)
      : terms_(terms), values_(values), function_(function) {}

  // An i1, for an Equal or a Less.
  Operand compare(const ir::Atom& atom);

 private:
  struct Wide {
    Operand value;
    uint32_t bits;  // that the value can need, with its sign
  };

  const Wide& term(ir::TermId id);
  Wide exact(const ir::Term& term);
  Wide divided(const ir::Term& term, const Wide& dividend);
  Operand wrapping(const ir::Term& term);
  Operand resized(const Wide& number, uint32_t bits);

  const ir::Terms& terms_;
  NodeValues& values_;
  FunctionText& function_;
  std::map<ir::TermId, Wide> done_;
};

}  // namespace nwp::codegen
