#include "passes/hedge/run.h"

#include "ir/labels.h"

namespace nwp::passes {

using namespace ir;

namespace {

uint32_t part_with(const std::vector<Guard>& partition, const Label& label, const Guards& guards) {
  guards.budget().spend(100 * partition.size());
  return std::ranges::find_if(partition, [&](Guard part) { return guards.holds(part, label); }) - partition.begin();
}

// The hedge state at each level of the stack.
class Levels {
 public:
  Levels(const HedgeAutomaton& automaton, const Guards& guards) : automaton_(automaton), guards_(guards) {}

  uint32_t hedge() const { return hedges_.back(); }

  void read(const Label& label) {
    const uint32_t letter = part_with(automaton_.letters, label, guards_);
    if (label.kind != NodeKind::PendingCall) return close(letter, label.kind == NodeKind::MatchedCall);
    hedges_.push_back(0);
    pending_letters_.push_back(letter);
  }

  Outcome finish() {
    while (!pending_letters_.empty()) close(pending_letters_.back(), true);
    return automaton_.outcomes[hedge()];
  }

 private:
  void close(uint32_t letter, bool is_call) {
    const uint32_t children = is_call ? hedge() : 0;
    if (is_call) {
      hedges_.pop_back();
      pending_letters_.pop_back();
    }
    hedges_.back() = automaton_.append(hedge(), automaton_.close(children, letter));
  }

  const HedgeAutomaton& automaton_;
  const Guards& guards_;
  Words hedges_{0};
  Words pending_letters_;
};

}  // namespace

Outcome outcome_of(const HedgeAutomaton& automaton, const Trace& trace, const Guards& guards) {
  Levels levels(automaton, guards);
  for (const Label& label : node_labels(trace)) levels.read(label);
  return levels.finish();
}

std::vector<Outcome> prospects_of(const Machine& machine, const Trace& trace, const Guards& guards) {
  const Contexts& contexts = machine.contexts;
  Levels levels(machine.automaton, guards);
  Words stack{0};
  std::vector<Outcome> prospects{contexts.outcomes(0, 0)};
  for (const Label& label : node_labels(trace)) {
    if (!is_undecided(prospects.back())) break;
    if (label.kind == NodeKind::PendingCall) {
      stack.push_back(contexts.enter(stack.back(), levels.hedge(), part_with(contexts.calls, label, guards)));
    }
    if (label.kind == NodeKind::MatchedCall) stack.pop_back();
    levels.read(label);
    prospects.push_back(contexts.outcomes(stack.back(), levels.hedge()));
  }
  return prospects;
}

}  // namespace nwp::passes
