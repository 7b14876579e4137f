#pragma once

#include "runtime/values/evaluation.h"

namespace nwp::runtime::values {

// Turns clues into what reports show of one property.
class EvidenceWriter {
 public:
  EvidenceWriter(const Rules& rules, const PropertyInfo& property) : rules_(rules), property_(property) {}

  // A node, or a value with no place.
  Offender subject(const Clue& clue) const;
  // `known` is left out.
  std::vector<Reason> reasons(const Clue* clue, const Clue* known = nullptr) const;

 private:
  Offender node(const LiveNode& live) const;
  std::string name_of(const LiveNode& live) const;
  void add(const Clue* clue, uint32_t depth, const Clue* known, std::vector<Reason>& into) const;

  const Rules& rules_;
  const PropertyInfo& property_;
};

}  // namespace nwp::runtime::values
