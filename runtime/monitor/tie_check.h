#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/readers/sink.h"

namespace nwp::runtime {

// Finds out whether a violation rests on the order of siblings that started together, by judging its trace again in
// the other orders. The work is bounded; a violation that it could not settle may rest on a tie.
class TieCheck {
 public:
  explicit TieCheck(const Program& program) : program_(program), tallies_(program.properties.size) {}

  // Counts a violation in a trace with ties. Returns whether order matters to the property.
  bool suspect(uint64_t property);
  // Settles those of one trace that has been fed to its end.
  void examine(Ties& ties, std::vector<uint64_t> properties);
  // A warning, or nothing.
  std::string describe(uint64_t property) const;

 private:
  struct Tally {
    uint64_t certain = 0;
    uint64_t possible = 0;
  };

  const Program& program_;
  std::optional<Session> session_;  // of its own, so that the nodes are not counted twice
  std::vector<Tally> tallies_;
  uint64_t events_spent_ = 0;
};

}  // namespace nwp::runtime
