#pragma once

#include <gmpxx.h>

#include <optional>
#include <variant>

#include "ir/formula.h"

// The operators and functions of the language, with GMP for exact integers and RE2 for regular expressions.
namespace nwp::testing {

// An int, bits and a bool are all integers here.
using Exact = std::variant<mpz_class, double, std::string>;

Exact exact(const ir::Value& value);
// For a literal, or a term with no slot, variable or selection in its own operation. Nothing if it is absent.
std::optional<Exact> calculate(const ir::Term& term, const std::vector<Exact>& operands);
bool related(ir::Relation relation, const Exact& left, const Exact& right);
bool passes_test(ir::TextTest test, const std::string& text, const std::string& argument);

}  // namespace nwp::testing
