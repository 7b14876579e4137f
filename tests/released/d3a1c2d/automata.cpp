#include <nwp/automata.h>

#include <algorithm>
#include <cstdio>

int main() {
  using namespace nwp::ir;
  namespace passes = nwp::passes;
  Budget budget;
  Guards guards(budget);
  const FieldId size = guards.add_field({"size", "size", Type::Int});
  const Guard small = guards.compare(guards.term(Slot{size}), Relation::Less, guards.term(Value(int64_t{10})));

  // Calls with size < 10, and their returns.
  NestedAutomaton calls;
  calls.symbols = 1;
  const uint32_t state = calls.add_state(true);
  calls.initial = {state};
  calls.add({Move::Call, state, state, 0, small}, budget);
  calls.add({.move = Move::Return, .from = 0, .to = 0, .symbol = 0}, budget);
  uint32_t highest = 0;
  for (Transition& each : calls.transitions) {
    uint32_t& target = each.to;
    highest = std::max({highest, each.from, target, each.symbol});
  }

  const NestedAutomaton others = passes::complement(calls, guards);
  const Trace trace{{EventKind::Call, {{size, int64_t{12}}}}};
  const TreeAutomaton all_small{.leaves = {0}, .roots = {true}, .rules = {{0, small, 0, 0}}};
  std::printf("%u %zu %d %d %d\n", highest, Outgoing(calls).popping(0, 0).size(), passes::accepts(calls, trace, guards),
              passes::accepts(others, trace, guards),
              passes::find_tree(passes::complement(all_small, guards), guards).has_value());
}
