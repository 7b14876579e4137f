#include "ir/guards/solver.h"

#include <set>

#include "ir/guards/evaluate.h"

namespace nwp::ir {
namespace {

template <class Answer, class Work>
bool remembered(std::vector<Answer>& answers, uint32_t question, const Work& work) {
  if (answers.size() <= question) answers.resize(question + 1);
  if (answers[question] == Answer::Unasked) {
    const bool yes = work();
    answers[question] = yes ? Answer::Yes : Answer::No;
  }
  return answers[question] == Answer::Yes;
}

}  // namespace

Solver::Solver(Guards& guards) : guards_(guards), parts_(guards.budget(), true), searches_(guards.budget(), true) {}

Theory& Solver::theory(Cube part) {
  const bool text = guards_.type(guards_.slots(atom_of(part[0]))[0]) == Type::String;
  std::unique_ptr<Theory>& theory = text ? texts_ : numbers_;
  if (!theory) theory = text ? make_text_theory(guards_) : make_number_theory(guards_);
  return *theory;
}

std::vector<Words> Solver::independent_parts(Cube cube) const {
  guards_.budget().spend(30 * cube.size());
  std::map<Slot, Slot> leaders;
  const auto leader = [&](Slot slot) {
    for (auto found = leaders.find(slot); found != leaders.end(); found = leaders.find(slot)) slot = found->second;
    return slot;
  };
  for (const Literal part : cube) {
    const std::vector<Slot>& read = guards_.slots(atom_of(part));
    for (const Slot slot : read) {
      const Slot joined = leader(slot);
      const Slot kept = leader(read[0]);
      if (joined != kept) leaders[joined] = kept;
    }
  }
  std::map<Slot, Words> by_leader;
  for (const Literal part : cube) by_leader[leader(guards_.slots(atom_of(part))[0])].push_back(part);
  std::vector<Words> parts;
  for (auto& [slot, part] : by_leader) {
    sort_unique(part);
    parts.push_back(std::move(part));
  }
  return parts;
}

bool Solver::concerns(Guard guard, Cube part) const {
  const Diagrams& diagrams = guards_.diagrams();
  return std::ranges::any_of(
      part, [&](Literal one) { return (diagrams.topics(atom_of(one)) & diagrams.topics(guard)) != 0; });
}

bool Solver::has_given_up_on(std::span<const Guard> guards) const {
  if (!numbers_ || numbers_->undecided.empty()) return false;
  std::set<AtomId> tested;
  for (const Guard guard : guards)
    std::ranges::copy(guards_.diagrams().atoms(guard), std::inserter(tested, tested.end()));
  return std::ranges::any_of(numbers_->undecided, [&](const Words& cube) {
    return std::ranges::all_of(cube, [&](Literal part) { return tested.contains(atom_of(part)); });
  });
}

bool Solver::part_consistent(Cube part) {
  return remembered(by_part_, parts_.intern(part), [&] { return theory(part).consistent(part); });
}

bool Solver::consistent(Cube cube) {
  return std::ranges::all_of(independent_parts(cube), [&](const Words& part) { return part_consistent(part); });
}

bool Solver::satisfiable(Guard guard) {
  if (Diagrams::is_constant(guard)) return guard == kAlways;
  return remembered(by_guard_, guard.index, [&] { return search(guard, {}); });
}

bool Solver::search(Guard guard, Words cube) {
  const auto extended = [&](Words longer, AtomId atom, bool holds) {
    if (guards_[atom].needs_theory()) longer.push_back(literal(atom, holds));
    return longer;
  };
  // The theories are asked only where the path forks or ends.
  Diagrams::Node node;
  while (!Diagrams::is_constant(guard)) {
    node = guards_.diagrams()[guard];
    if (node.low != kNever && node.high != kNever) break;
    cube = extended(std::move(cube), node.atom, node.low == kNever);
    guard = node.low == kNever ? node.high : node.low;
  }
  if (guard == kNever) return false;

  // What the rest of the diagram does not ask about is dropped, so that paths which differ only there meet again.
  Words live;
  for (const Words& part : independent_parts(cube)) {
    if (!part_consistent(part)) return false;
    if (concerns(guard, part)) live.insert(live.end(), part.begin(), part.end());
  }
  if (guard == kAlways) return true;
  Words key = live;
  key.push_back(guard.index);
  return remembered(by_search_, searches_.intern(key), [&] {
    // Of a list of constants for one field, each rules out the others, so only the way past them all needs to say so.
    Words past_all = live;
    for (;; node = guards_.diagrams()[node.low]) {
      if (search(node.high, extended(live, node.atom, true))) return true;
      past_all = extended(std::move(past_all), node.atom, false);
      if (!guards_.diagrams().excludes(node.atom, node.low)) return search(node.low, std::move(past_all));
    }
  });
}

std::optional<Label> Solver::example(Guard guard) {
  if (!satisfiable(guard)) return std::nullopt;
  Words cube;
  std::vector<Slot> present;
  Label solved;
  bool call = false;
  bool returns = false;
  while (!Diagrams::is_constant(guard)) {
    const Diagrams::Node node = guards_.diagrams()[guard];
    const Atom& atom = guards_[node.atom];
    if (atom.needs_theory()) cube.push_back(literal(node.atom, false));
    const bool holds = node.high != kNever && !search(node.low, cube);
    if (atom.needs_theory()) cube.back() = literal(node.atom, holds);
    call = call || (holds && atom.kind == Atom::Kind::IsCall);
    returns = returns || (holds && atom.kind == Atom::Kind::HasReturn);
    if (holds && atom.kind == Atom::Kind::Has) present.push_back(atom.slot);
    if (atom.kind == Atom::Kind::Flag) solved.values[atom.slot] = holds;
    guard = holds ? node.high : node.low;
  }
  for (const Words& part : independent_parts(cube)) {
    if (!theory(part).solve(part, solved)) return std::nullopt;
  }
  Label label{.kind = static_cast<NodeKind>((call ? 1 : 0) + (returns ? 2 : 0))};
  for (const Slot slot : present) {
    const Value plain = guards_.type(slot) == Type::String ? Value("a") : zero_of(guards_.type(slot));
    label.values[slot] = solved.values.contains(slot) ? solved.values[slot] : plain;
  }
  return label;
}

}  // namespace nwp::ir
