#include "passes/proof/realize.h"

#include "ir/guards/evaluate.h"
#include "ir/labels.h"
#include "ir/specification.h"

namespace nwp::passes {

using namespace ir;

namespace {

struct Node {
  NodePlaces places;
  Guard guard;
};

std::vector<Node> nodes_of(const Sketch& sketch, const Trace& shape, Guards& guards) {
  const std::vector<NodePlaces> places = node_places(shape);
  std::vector<Node> nodes;
  std::vector<size_t> node_at(sketch.size());
  for (size_t at = 0; at < sketch.size(); ++at) {
    node_at[at] = places[at].kind == NodeKind::MatchedCall ? node_at[places[at][Source::Own]] : nodes.size();
    if (node_at[at] == nodes.size()) nodes.push_back({{}, kAlways});
    Node& node = nodes[node_at[at]];
    node = {places[at], guards.both(node.guard, sketch[at].guard)};
  }
  for (Node& node : nodes) node.guard = guards.at(node.places.kind, node.guard);
  return nodes;
}

bool reads_neighbours(const std::vector<Node>& nodes, const Guards& guards) {
  std::vector<Guard> distinct = guards_of(nodes);
  sort_unique(distinct);
  for (const Guard guard : distinct) {
    for (const AtomId atom : guards.diagrams().atoms(guard)) {
      if (std::ranges::any_of(guards.slots(atom), [](Slot slot) { return slot.source >= Source::Parent; })) return true;
    }
  }
  return false;
}

// A return reads best with the name of its call.
std::optional<Label> natural_example(NodeKind kind, Guard guard, Guards& guards) {
  std::optional<Label> label = guards.example(guard);
  if (!label || kind != NodeKind::MatchedCall || !label->values.contains({kNameField})) return label;
  Label named = *label;
  named.values[{kNameField, Source::Return}] = label->values[{kNameField}];
  return guards.holds(guard, named) ? named : *label;
}

bool fill_one_by_one(const std::vector<Node>& nodes, Trace& trace, Guards& guards) {
  std::map<std::pair<NodeKind, Guard>, std::optional<Label>> examples;
  for (const auto& [places, guard] : nodes) {
    const auto [example, added] = examples.try_emplace({places.kind, guard});
    if (added) example->second = natural_example(places.kind, guard, guards);
    if (!example->second) return false;
    for (const auto& [slot, value] : example->second->values) {
      if (places[slot.source] != NodePlaces::kAbsent) trace[places[slot.source]].fields[slot.field] = value;
    }
  }
  return true;
}

// Each field of each event becomes a field of its own, so that one label stands for the whole trace.
bool fill_together(const std::vector<Node>& nodes, Trace& trace, Guards& guards) {
  std::map<std::pair<size_t, FieldId>, FieldId> copies;
  const auto copy_of = [&](size_t event, FieldId field) {
    const auto [copy, added] = copies.try_emplace({event, field});
    if (added) copy->second = guards.add_field(Field(guards.fields()[field.index]));
    return Slot{copy->second};
  };
  std::vector<Guard> conditions;
  for (const Node& node : nodes) {
    const auto is_absent = [&](Slot slot) { return node.places[slot.source] == NodePlaces::kAbsent; };
    conditions.push_back(guards.diagrams().compose(node.guard, [&](AtomId id) {
      const Slot tested = guards[id].slot;
      if (guards[id].kind == Atom::Kind::Has) {
        if (is_absent(tested)) return kNever;
        return guards.of(Atom{.kind = Atom::Kind::Has, .slot = copy_of(node.places[tested.source], tested.field)});
      }
      return guards.substitute(id, [&](Slot slot) {
        return is_absent(slot) ? guards.term(zero_of(guards.type(slot)))
                               : guards.term(copy_of(node.places[slot.source], slot.field));
      });
    }));
  }
  const std::optional<Label> label = guards.example(guards.all_of(conditions));
  if (!label) return false;
  for (const auto& [original, copy] : copies) {
    const auto value = label->values.find({copy});
    if (value != label->values.end()) trace[original.first].fields[original.second] = value->second;
  }
  return true;
}

}  // namespace

std::optional<Trace> realize(const Sketch& sketch, Guards& guards) {
  Trace trace;
  trace.reserve(sketch.size());
  for (const SketchEvent& event : sketch) trace.push_back({event.kind});
  const std::vector<Node> nodes = nodes_of(sketch, trace, guards);
  const bool filled =
      reads_neighbours(nodes, guards) ? fill_together(nodes, trace, guards) : fill_one_by_one(nodes, trace, guards);
  return filled ? std::optional(std::move(trace)) : std::nullopt;
}

}  // namespace nwp::passes
