#pragma once

#include <array>

#include "ir/guards/atom.h"
#include "ir/trace.h"

namespace nwp::ir {

// Where a node's fields are, as positions of events in its trace.
struct NodePlaces {
  static constexpr size_t kAbsent = ~size_t{0};
  NodeKind kind = NodeKind::Event;
  std::array<size_t, 5> by_source{kAbsent, kAbsent, kAbsent, kAbsent, kAbsent};

  size_t operator[](Source source) const { return by_source[static_cast<size_t>(source)]; }
  size_t& operator[](Source source) { return by_source[static_cast<size_t>(source)]; }
};

// For each event, its node as far as it is known there: at a call, the node is a pending call.
std::vector<NodePlaces> node_places(const Trace& trace);
std::vector<Label> node_labels(const Trace& trace);

}  // namespace nwp::ir
