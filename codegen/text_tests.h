#pragma once

#include "codegen/node_values.h"

// Tests of strings. Each gives an i1, but for the first.
namespace nwp::codegen {

// An i64: which constant of a perfect table the string equals, or 0.
Operand number_in_table(const FieldOperands& subject, const ConstantSets::Table& table, FunctionText& function);

Operand equal_texts(const FieldOperands& left, const FieldOperands& right, FunctionText& function);
Operand equals_constant(const FieldOperands& subject, std::string_view text, FunctionText& function, Globals& globals);
Operand passes_test(const FieldOperands& subject, const ir::Atom& atom, FunctionText& function, ModuleParts& module);

}  // namespace nwp::codegen
