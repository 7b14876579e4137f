#include "ir/labels.h"

namespace nwp::ir {

std::vector<NodePlaces> node_places(const Trace& trace) {
  std::vector<NodePlaces> places;
  std::vector<NodePlaces> open;
  NodePlaces previous;
  for (size_t at = 0; at < trace.size(); ++at) {
    const EventKind kind = trace[at].kind;
    NodePlaces node;
    if (kind == EventKind::Return && !open.empty()) {
      node = open.back();
      node.kind = NodeKind::MatchedCall;
      open.pop_back();
    } else {
      node.kind = kind == EventKind::Call    ? NodeKind::PendingCall
                  : kind == EventKind::Event ? NodeKind::Event
                                             : NodeKind::StrayReturn;
      if (!open.empty()) node[Source::Parent] = open.back()[Source::Own];
      node[Source::Previous] = previous[Source::Own];
      node[Source::PreviousReturn] = previous[Source::Return];
    }
    node[kind == EventKind::Return ? Source::Return : Source::Own] = at;
    if (kind == EventKind::Call) open.push_back(node);
    previous = kind == EventKind::Call ? NodePlaces() : node;
    places.push_back(node);
  }
  return places;
}

std::vector<Label> node_labels(const Trace& trace) {
  std::vector<Label> labels;
  for (const NodePlaces& node : node_places(trace)) {
    Label& label = labels.emplace_back(Label{.kind = node.kind});
    for (size_t source = 0; source < node.by_source.size(); ++source) {
      if (node.by_source[source] == NodePlaces::kAbsent) continue;
      for (const auto& [field, value] : trace[node.by_source[source]].fields) {
        label.values[{field, static_cast<Source>(source)}] = value;
      }
    }
  }
  return labels;
}

}  // namespace nwp::ir
