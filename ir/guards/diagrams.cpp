#include "ir/guards/diagrams.h"

#include <array>
#include <unordered_set>

namespace nwp::ir {
namespace {

constexpr size_t kFewestRemembered = size_t{1} << 12;
constexpr size_t kMostRemembered = size_t{1} << 21;

}  // namespace

Diagrams::Diagrams(Budget& budget) : budget_(budget), nodes_(2), unique_(budget, true), recent_(kFewestRemembered) {}

bool Diagrams::excludes(AtomId atom, Guard guard) const {
  const Placement& placement = placements_[atom.index];
  return placement.exclusive && !is_constant(guard) && placements_[(*this)[guard].atom.index].level == placement.level;
}

Guard Diagrams::make(AtomId atom, Guard low, Guard high) {
  const Guard past_level = excludes(atom, low) ? nodes_[low.index].past_level : low;
  if (high == past_level) return low;
  const Guard guard(2 + unique_.intern({atom.index, low.index, high.index}));
  if (guard.index == nodes_.size()) {
    nodes_.push_back({{atom, low, high}, past_level, topics(atom) | topics(low) | topics(high)});
    if (nodes_.size() * 4 > recent_.size() && recent_.size() < kMostRemembered) recent_.assign(recent_.size() * 4, {});
    budget_.grow(sizeof(Entry) + 4);
  }
  return guard;
}

AtomId Diagrams::first_atom(std::span<const Guard> guards) const {
  std::pair<uint64_t, AtomId> first{~uint64_t{0}, {}};
  for (const Guard guard : guards) {
    if (is_constant(guard)) continue;
    const AtomId atom = (*this)[guard].atom;
    first = std::min(first, {placements_[atom.index].level, atom});
  }
  return first.second;
}

Guard Diagrams::branch(Guard guard, AtomId atom, bool holds) const {
  if (is_constant(guard)) return guard;
  const Entry& entry = nodes_[guard.index];
  if (entry.node.atom == atom) return holds ? entry.node.high : entry.node.low;
  return holds && excludes(atom, guard) ? entry.past_level : guard;
}

Guard Diagrams::choose(Guard condition, Guard then, Guard otherwise) {
  budget_.spend(3);
  if (then == condition) then = kAlways;
  if (otherwise == condition) otherwise = kNever;
  if (condition == kAlways || then == otherwise) return then;
  if (condition == kNever) return otherwise;
  if (then == kAlways && otherwise == kNever) return condition;

  const size_t hash = (condition.index * 0x9e3779b97f4a7c15U + then.index * 0xc2b2ae3d27d4eb4fU +
                       otherwise.index * 0x165667b19e3779f9U) >>
                      32;
  const Choice& known = recent_[hash & (recent_.size() - 1)];
  if (known.condition == condition && known.then == then && known.otherwise == otherwise) return known.result;

  budget_.spend(15);
  const AtomId atom = first_atom(std::array{condition, then, otherwise});
  const auto side = [&](bool holds) {
    return choose(branch(condition, atom, holds), branch(then, atom, holds), branch(otherwise, atom, holds));
  };
  const Guard low = side(false);
  const Guard result = make(atom, low, side(true));
  recent_[hash & (recent_.size() - 1)] = {condition, then, otherwise, result};
  return result;
}

Guard Diagrams::compose(Guard guard, const std::function<Guard(AtomId)>& replacement) {
  std::unordered_map<Guard, Guard> done;
  const std::function<Guard(Guard)> visit = [&](Guard part) {
    if (is_constant(part)) return part;
    if (const auto found = done.find(part); found != done.end()) return found->second;
    budget_.spend(30);
    const Node node = (*this)[part];
    const Guard condition = replacement(node.atom);
    const Guard high = condition == kNever ? kNever : visit(node.high);
    const Guard low = condition == kAlways ? kNever : visit(node.low);
    return done[part] = choose(condition, high, low);
  };
  return visit(guard);
}

std::vector<AtomId> Diagrams::atoms(Guard guard) const {
  std::vector<AtomId> found;
  std::unordered_set<Guard> seen;
  for (std::vector<Guard> waiting{guard}; !waiting.empty();) {
    const Guard part = waiting.back();
    waiting.pop_back();
    if (is_constant(part) || !seen.insert(part).second) continue;
    const Node node = (*this)[part];
    found.push_back(node.atom);
    waiting.insert(waiting.end(), {node.low, node.high});
  }
  sort_unique(found);
  return found;
}

}  // namespace nwp::ir
