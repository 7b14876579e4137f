#include <nwp/automata.h>

#include <iostream>

int main() {
  using namespace nwp::ir;
  Budget budget;
  Guards guards(budget);
  const FieldId size = guards.add_field({"size", "size", Type::Int});
  const Guard small = guards.compare(guards.term(Slot{size}), Relation::Less, guards.term(Value(int64_t{10})));

  // Any number of plain events, each with size < 10.
  NestedAutomaton all_small;
  const uint32_t state = all_small.add_state(true);
  all_small.initial = {state};
  all_small.add({.move = Move::Event, .from = state, .to = state, .guard = small}, budget);

  const NestedAutomaton others = nwp::passes::complement(all_small, guards);
  const Trace trace{{EventKind::Event, {{size, int64_t{12}}}}};
  std::cout << nwp::passes::accepts(all_small, trace, guards) << nwp::passes::accepts(others, trace, guards) << '\n';
}
