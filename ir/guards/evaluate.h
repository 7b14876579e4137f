#pragma once

#include "ir/guards/atom.h"

namespace nwp::ir {

class Guards;

// What an absent field counts as, in a test that takes no notice of absence.
Value zero_of(Type type);

// Negative, zero or positive, as `left` is less than, equal to or greater than `right`. Exact.
int order(const Terms& terms, TermId left, TermId right, const Label& label);

// Tracks are false.
bool evaluate(const Guards& guards, const Atom& atom, const Label& label);

// Maps the finite doubles, in order and with no gaps, onto integers. Both zeros map to 0.
int64_t float_rank(double value);
double float_of_rank(int64_t rank);

std::string decimal(Int128 number);

}  // namespace nwp::ir
