#include "frontend/dependencies.h"

#include <algorithm>
#include <limits>

namespace nwp::frontend {

std::vector<Component> components(const Graph& graph) {
  constexpr uint32_t kUnseen = 0;
  constexpr uint32_t kPlaced = std::numeric_limits<uint32_t>::max();
  struct Visit {
    uint32_t vertex;
    uint32_t height;  // its position on `open`, from 1
    size_t edge = 0;
  };
  std::vector<Component> result;
  std::vector<uint32_t> lowest(graph.size(), kUnseen);
  std::vector<uint32_t> open;
  std::vector<Visit> path;
  const auto enter = [&](uint32_t vertex) {
    open.push_back(vertex);
    lowest[vertex] = open.size();
    path.push_back({vertex, lowest[vertex]});
  };

  for (uint32_t start = 0; start < graph.size(); ++start) {
    if (lowest[start] == kUnseen) enter(start);
    while (!path.empty()) {
      const auto [vertex, height, edge] = path.back();
      if (edge < graph[vertex].size()) {
        const uint32_t target = graph[vertex][edge];
        if (lowest[target] == kUnseen) {
          enter(target);
        } else {
          lowest[vertex] = std::min(lowest[vertex], lowest[target]);
          ++path.back().edge;
        }
        continue;
      }
      path.pop_back();
      if (lowest[vertex] != height) continue;
      Component& component = result.emplace_back(Component{.members = {open.begin() + height - 1, open.end()}});
      open.resize(height - 1);
      std::ranges::sort(component.members);
      for (const uint32_t member : component.members) lowest[member] = kPlaced;
      component.cyclic = component.members.size() > 1 || std::ranges::count(graph[vertex], vertex) > 0;
    }
  }
  return result;
}

}  // namespace nwp::frontend
