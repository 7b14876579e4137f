#pragma once

#include <map>

#include "ir/guards/guards.h"

namespace nwp::ir {

// Quantifier elimination of a node's return: what a guard on a call and its return asks of the call alone.
class Projection {
 public:
  struct Result {
    Guard guard;
    bool exact = true;  // otherwise it holds for some calls that no return fits
  };

  explicit Projection(Guards& guards) : guards_(guards) {}

  // The calls for which some return satisfies `guard`, which must not ask for the node's kind.
  Result calls_of(Guard guard);

 private:
  Result walk(Guard guard, const Words& cube);
  Result eliminate(const Words& part);
  std::optional<Guard> by_trying_values(const Words& part, Slot slot);
  std::vector<TermId> likely_values(const Words& part, Slot slot);
  Guard without_idle_atoms(Guard guard);
  bool reads_return(AtomId atom) const;

  Guards& guards_;
  std::map<std::pair<Guard, Words>, Result> walks_;
  std::map<Words, Result> parts_;
};

}  // namespace nwp::ir
