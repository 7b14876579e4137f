#pragma once

#include <string>

#include "runtime/values/datum.h"
#include "runtime/values/rules.h"

// The operators and functions of the language, on known values.
namespace nwp::runtime::values {

// `right` is ignored by an operation of one operand. Neither operand is absent, and no regular expression is involved.
Datum operate(Expr::Op op, FieldType type, const Datum& left, const Datum& right);

// Ints of any size, slowly.
Datum operate_on_big_ints(Expr::Op op, const Datum& left, const Datum& right);
Datum big_int_of_real(double whole);
Datum big_int_of_digits(const std::string& digits);

inline bool is_less(FieldType type, const Datum& left, const Datum& right) {
  if (type == FieldType::Float) return left.real() < right.real();
  if (type != FieldType::Int) return left.word() < right.word();
  if (left.is(Datum::Kind::Word) && right.is(Datum::Kind::Word)) return left.integer() < right.integer();
  return operate_on_big_ints(Expr::Op::Less, left, right).is_true();
}

}  // namespace nwp::runtime::values
