#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/engine/program.h"
#include "runtime/report/console.h"

namespace nwp::runtime {

// What a whole run of a monitor came to. Its texts are printable.
struct Summary {
  struct Property {
    uint64_t holds = 0;  // in this many traces
    uint64_t violated = 0;
    uint64_t offenders = 0;
    std::vector<uint64_t> applied;  // for each of PropertyInfo::filters; empty unless every trace ended
  };
  struct Error {
    std::string place;
    std::string cause;
  };
  enum class Ending : uint8_t { Complete, EarlyExit, BadInput, Interrupted };
  enum class Standing : uint8_t { Holds, Violated, Undecided };
  static constexpr size_t kMostErrorsKept = 100;

  std::vector<Property> properties;
  uint64_t traces = 0;
  uint64_t ended_traces = 0;
  uint64_t events = 0;
  uint64_t error_count = 0;
  std::vector<Error> errors;  // the first few
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  Ending ending = Ending::Complete;
  bool refused_for_warnings = false;  // by --strict; the last of `errors` says so
  bool unjudged_input = false;        // there may be traces that were never opened

  // A property holds only if it does on all of the input.
  Standing standing_of(uint64_t property) const;
  // "violated in 3 of 10 traces"
  std::string outcome_of(uint64_t property) const;
  // "`every node[query]` applied to 12 nodes", for each `every`.
  std::string coverage_of(const Program& program, uint64_t property) const;
  // "2 of 5 properties violated; 10 traces, 1,234 events"
  std::string headline() const;
  Standing standing() const;
};

void print_summary(const Program& program, const Summary& summary, Output& out);

}  // namespace nwp::runtime
