#pragma once

#include <cstdint>
#include <vector>

namespace nwp::frontend {

// For each vertex, those that it refers to.
using Graph = std::vector<std::vector<uint32_t>>;

struct Component {
  std::vector<uint32_t> members;  // ascending
  bool cyclic = false;
};

// The strongly connected components, each after those that it refers to. Tarjan's algorithm, without recursion.
std::vector<Component> components(const Graph& graph);

}  // namespace nwp::frontend
