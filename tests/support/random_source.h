#pragma once

#include <string>

#include "tests/support/random.h"

namespace nwp::testing {

struct SourceOptions {
  int depth = 2;  // the most selections inside one another, the outermost included; a recursive name is a leaf
  int properties = 3;
  bool values = true;     // all five types and their operators; otherwise only names are tested
  bool relations = true;  // between a call and its return
  bool patterns = true;
  bool parameters = true;
  bool recursion = true;
  bool automata = true;
  bool neighbours = false;
  bool assumptions = false;  // a random trace need not meet them, but some trace does
};

// A valid .nwp file with the properties p0, p1 and so on, over the names "a", "b" and "c" and one field of each type.
std::string random_source(Random& random, const SourceOptions& options = {});

}  // namespace nwp::testing
