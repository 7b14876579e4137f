#pragma once

#include <memory>
#include <optional>

#include "ir/guards/guards.h"

namespace nwp::ir {

// Decides conjunctions of tests on values of some types.
class Theory {
 public:
  virtual ~Theory() = default;

  // False only if no values satisfy the cube.
  virtual bool consistent(Cube cube) = 0;
  // Adds values that satisfy the cube to `label`, or fails.
  virtual bool solve(Cube cube, Label& label) = 0;
  // The condition on the other slots under which some value of `slot` satisfies the cube, if it can be worked out.
  virtual std::optional<Guard> eliminate(Cube cube, Slot slot) = 0;

  std::vector<Words> undecided;  // the cubes that count as consistent only because it gave up
};

// Ints, bits and floats, by Z3.
std::unique_ptr<Theory> make_number_theory(Guards& guards);
// Strings, by automata over bytes and by equality.
std::unique_ptr<Theory> make_text_theory(Guards& guards);

// The slots that a cube reads, sorted.
std::vector<Slot> slots_of(const Guards& guards, Cube cube);
// The cube with `value` in the place of `slot`.
Guard instantiate(Guards& guards, Cube cube, Slot slot, TermId value);

}  // namespace nwp::ir
