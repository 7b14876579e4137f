#include "runtime/engine/tracker.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace nwp::runtime {
namespace {

// The shorter list is the one that moves, so a node moves a logarithmic number of times.
template <class T>
void take_all(std::vector<T>& from, std::vector<T>& into) {
  if (from.size() > into.size()) from.swap(into);
  std::ranges::move(from, std::back_inserter(into));
  from.clear();
}

}  // namespace

// An outcome blames the first part that fails. Earlier parts may still fail too, so the last is the one that has.
std::optional<uint32_t> blamed_part(uint32_t outcomes) {
  if ((outcomes & kCanFail) == 0) return std::nullopt;
  return std::bit_width(outcomes) - 2;
}

Tracker::Tracker(const Program& program, Core& core, uint64_t machine, Keeps keeps)
    : program_(program),
      code_(program.code->machines[machine]),
      core_(core),
      machine_(machine),
      keeps_(keeps),
      stack_(program, core) {}

void Tracker::follow(const Step& step, std::vector<Offender>& convicted) {
  MachineState& state = core_.machine(machine_);
  const uint64_t depth = stack_.depth();
  const uint32_t children = core_.matched != 0 ? code_.hedge.in(stack_.frame(depth + 1)) : 0;
  const uint32_t tree = code_.close(children, state.letter);

  size_t first = groups_.size();
  for (; first > 0 && groups_[first - 1].depth >= depth; --first) {
    Group& group = groups_[first - 1];
    group.hedge = group.depth == depth ? code_.append(group.hedge, tree)
                                       : code_.append(state.left, code_.close(group.hedge, state.letter));
    group.depth = depth;
  }
  add_latest_node(step, depth, code_.append(state.left, code_.close_asked(children, state.letter)), first);
  sift(first, convicted);
  state.reach = groups_.empty() ? 0 : groups_.back().depth * program_.code->frame_bytes + 1;
}

void Tracker::add_latest_node(const Step& step, uint64_t depth, uint32_t hedge, size_t first) {
  const uint32_t possible = code_.possible(core_.top, hedge);
  // Generated code has counted a node that is certain at once.
  if (keeps_ == Keeps::Count ? !is_open(possible) : (possible & kCanFail) == 0) return;
  auto group = std::ranges::find(groups_.begin() + first, groups_.end(), hedge, &Group::hedge);
  if (group == groups_.end()) group = groups_.insert(group, {depth, hedge, 0, {}});
  ++group->count;
  if (keeps_ == Keeps::Count || (keeps_ == Keeps::OneNode && !group->nodes.empty())) return;
  const PropertyInfo& property = program_.properties[code_.property];
  group->nodes.push_back(core_.matched != 0
                             ? stack_.call(property, depth + 1, step.values)
                             : stack_.leaf(property, step.values, step.kind == EventKind::Return, step.place));
}

void Tracker::merge(Group& from, Group& into) const {
  into.count += from.count;
  if (keeps_ == Keeps::AllNodes) take_all(from.nodes, into.nodes);
  if (keeps_ == Keeps::OneNode && from.nodes[0].event < into.nodes[0].event) from.nodes.swap(into.nodes);
}

// Joins the groups from `first` on that are in one state, and takes out those that are decided.
void Tracker::sift(size_t first, std::vector<Offender>& convicted) {
  auto kept = groups_.begin() + first;
  for (auto group = kept; group != groups_.end(); ++group) {
    const uint32_t possible = code_.possible(core_.top, group->hedge);
    if ((possible & kCanFail) == 0) continue;
    if (!is_open(possible)) {
      core_.machine(machine_).count += group->count;
      for (Offender& node : group->nodes) node.part = code_.number + *blamed_part(possible);
      take_all(group->nodes, convicted);
    } else if (const auto same = std::ranges::find(groups_.begin() + first, kept, group->hedge, &Group::hedge);
               same != kept) {
      merge(*group, *same);
    } else if (kept++ != group) {
      kept[-1] = std::move(*group);
    }
  }
  groups_.erase(kept, groups_.end());
}

Tracker::Ending::Ending(const Tracker& tracker)
    : tracker_(tracker),
      depth_(tracker.stack_.depth()),
      hedge_(tracker.code_.hedge.in(tracker.core_.top)),
      groups_left_(tracker.groups_.size()) {
  add_groups(nullptr);
}

void Tracker::Ending::add(Bundle bundle) {
  const auto same = std::ranges::find(bundles_, bundle.hedge, &Bundle::hedge);
  if (same == bundles_.end()) return bundles_.push_back(std::move(bundle));
  take_all(bundle.groups, same->groups);
  take_all(bundle.calls, same->calls);
}

void Tracker::Ending::add_groups(const uint32_t* last_tree) {
  for (; groups_left_ > 0 && tracker_.groups_[groups_left_ - 1].depth == depth_; --groups_left_) {
    const uint32_t hedge = tracker_.groups_[groups_left_ - 1].hedge;
    add({last_tree == nullptr ? hedge : tracker_.code_.append(hedge, *last_tree), {groups_left_ - 1}, {}});
  }
}

void Tracker::Ending::close_call(uint32_t pending_letter) {
  const MachineCode& code = tracker_.code_;
  const uint32_t left = code.hedge.in(tracker_.stack_.frame(depth_ - 1));
  for (Bundle& bundle : std::exchange(bundles_, {})) {
    bundle.hedge = code.append(left, code.close(bundle.hedge, pending_letter));
    add(std::move(bundle));
  }
  add({code.append(left, code.close_asked(hedge_, pending_letter)), {}, {depth_}});
  const uint32_t tree = code.close(hedge_, pending_letter);
  hedge_ = code.append(left, tree);
  --depth_;
  add_groups(&tree);
}

uint64_t Tracker::Ending::count() const {
  uint64_t count = 0;
  for (const Bundle& bundle : bundles_) {
    if ((tracker_.code_.outcomes[bundle.hedge] & kCanFail) == 0) continue;
    count += bundle.calls.size();
    for (const size_t group : bundle.groups) count += tracker_.groups_[group].count;
  }
  return count;
}

std::vector<Offender> Tracker::Ending::offenders(bool all) const {
  const PropertyInfo& property = tracker_.program_.properties[tracker_.code_.property];
  std::vector<Offender> found;
  for (const Bundle& bundle : bundles_) {
    const std::optional<uint32_t> part = blamed_part(tracker_.code_.outcomes[bundle.hedge]);
    if (!part) continue;
    const size_t before = found.size();
    for (const size_t group : bundle.groups) {
      const std::vector<Offender>& nodes = tracker_.groups_[group].nodes;
      found.insert(found.end(), nodes.begin(), all ? nodes.end() : nodes.begin() + 1);
    }
    const uint64_t innermost = bundle.calls.empty() ? 0 : std::ranges::max(bundle.calls);
    for (const uint64_t depth : bundle.calls) {
      if (all || depth == innermost) found.push_back(tracker_.stack_.call(property, depth, nullptr));
    }
    for (size_t at = before; at < found.size(); ++at) found[at].part = tracker_.code_.number + *part;
  }
  std::ranges::sort(found, {}, &Offender::event);
  // The latest node is the likeliest to be what made the violation certain.
  if (!all && found.size() > 1) found.erase(found.begin(), found.end() - 1);
  return found;
}

}  // namespace nwp::runtime
