#include "passes/tree/tree_algebra.h"

#include "passes/tree/operations.h"
#include "passes/tree/to_hedge.h"

namespace nwp::passes {

using namespace ir;

TreeAlgebra::TreeAlgebra(BooleanAlgebra& labels) : BooleanAlgebra(labels.budget()), labels_(labels) {
  automata_.push_back(determinize(TreeAutomaton(), labels));
  automata_.push_back(passes::complement(TreeAutomaton(), labels));
}

Guard TreeAlgebra::guard(const TreeAutomaton& automaton) {
  TreeAutomaton minimal = minimize(automaton, labels_);
  if (minimal.states() == 1) return minimal.roots[0] ? kAlways : kNever;
  automata_.push_back(std::move(minimal));
  return Guard(automata_.size() - 1);
}

Guard TreeAlgebra::both(Guard left, Guard right) { return guard(product((*this)[left], (*this)[right], labels_)); }
Guard TreeAlgebra::either(Guard left, Guard right) { return guard(sum((*this)[left], (*this)[right])); }
Guard TreeAlgebra::complement(Guard inside) { return guard(passes::complement((*this)[inside], labels_)); }

}  // namespace nwp::passes
