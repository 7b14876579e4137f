#include "tests/support/forest.h"

#include <algorithm>
#include <functional>

namespace nwp::testing {

Forest::Forest(ir::Trace trace) : trace_(std::move(trace)) {
  std::vector<size_t> open;
  for (size_t event = 0; event < trace_.size(); ++event) {
    const ir::EventKind kind = trace_[event].kind;
    if (kind == ir::EventKind::Return && !open.empty()) {
      nodes_[open.back()].end = event;
      nodes_[open.back()].has_return = true;
      node_of_.push_back(open.back());
      open.pop_back();
      continue;
    }
    Node node{.start = event, .is_call = kind == ir::EventKind::Call, .has_return = kind == ir::EventKind::Return};
    if (!node.is_call) node.end = event;
    if (!open.empty()) node.parent = open.back();
    if (node.is_call) open.push_back(nodes_.size());
    node_of_.push_back(nodes_.size());
    nodes_.push_back(node);
  }
}

std::vector<size_t> Forest::along(ir::Axis axis, std::optional<size_t> from) const {
  std::vector<size_t> found;
  for (size_t node = 0; node < size(); ++node) {
    if (is_on(axis, from, node)) found.push_back(node);
  }
  if (axis == ir::Axis::Ancestor || axis == ir::Axis::EarlierSibling) std::ranges::reverse(found);
  if (axis == ir::Axis::EarlierNode)
    std::ranges::sort(found, std::greater(), [&](size_t node) { return nodes_[node].end; });
  return found;
}

bool Forest::is_on(ir::Axis axis, std::optional<size_t> from, size_t node) const {
  const Node& other = nodes_[node];
  const Node& current = nodes_[from.value_or(node)];
  switch (axis) {
    case ir::Axis::Node:
      break;
    case ir::Axis::Root:
      return !other.parent;
    case ir::Axis::Child:
      return other.parent == from;
    case ir::Axis::Descendant:
      return is_above(from.value(), node);
    case ir::Axis::Parent:
      return current.parent == node;
    case ir::Axis::Ancestor:
      return is_above(node, from.value());
    case ir::Axis::LaterSibling:
      return other.parent == current.parent && other.start > current.start;
    case ir::Axis::EarlierSibling:
      return other.parent == current.parent && other.start < current.start;
    case ir::Axis::LaterNode:
      return current.end && other.start > *current.end;
    case ir::Axis::EarlierNode:
      return other.end && *other.end < current.start;
  }
  return true;
}

bool Forest::is_above(size_t upper, size_t lower) const {
  const std::optional<size_t> parent = nodes_[lower].parent;
  return parent && (parent == upper || is_above(upper, *parent));
}

const ir::Value* Forest::read(size_t node, ir::Slot slot) const {
  using enum ir::Source;
  if (slot.source != Own && slot.source != Return) {
    const std::vector<size_t> near = along(slot.source == Parent ? ir::Axis::Parent : ir::Axis::EarlierSibling, node);
    return near.empty() ? nullptr : read(near.front(), {slot.field, slot.source == PreviousReturn ? Return : Own});
  }
  const Node& owner = nodes_[node];
  const bool has_event = slot.source == Return ? owner.has_return : owner.is_call || !owner.has_return;
  if (!has_event) return nullptr;
  const auto& fields = trace_[slot.source == Return ? owner.end.value() : owner.start].fields;
  const auto found = fields.find(slot.field);
  return found == fields.end() ? nullptr : &found->second;
}

}  // namespace nwp::testing
