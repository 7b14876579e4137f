#include <nwp/automata.h>

#include <iostream>

int main() {
  using namespace nwp::ir;
  Budget budget;
  Guards labels(budget);
  const TermId size = labels.term(Slot{labels.add_field({"size", "size", Type::Int})});

  // Each guard of this algebra is a set of trees: here, those whose labels all have a size under a limit.
  nwp::passes::TreeAlgebra trees(labels);
  const auto all_under = [&](int64_t limit) {
    const Guard small = labels.compare(size, Relation::Less, labels.term(Value(limit)));
    return trees.guard({.leaves = {0}, .roots = {true}, .rules = {{.guard = small}}});
  };

  // So the usual operations work on automata whose labels are whole trees.
  const auto one_node = [](Guard label) {
    return TreeAutomaton{.leaves = {0}, .roots = {false, true}, .rules = {{.state = 1, .guard = label}}};
  };
  const TreeAutomaton tiny = one_node(all_under(10));
  const TreeAutomaton modest = one_node(all_under(100));
  std::cout << nwp::passes::find_difference(tiny, modest, trees).has_value()
            << nwp::passes::find_difference(modest, tiny, trees).has_value() << '\n';
}
