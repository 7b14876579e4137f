#include "passes/tree/to_hedge.h"

#include <map>

#include "passes/hedge/explore.h"
#include "passes/tree/operations.h"

namespace nwp::passes {

using namespace ir;

HedgeAutomaton to_hedge(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  const TreeAutomaton total = determinize(automaton, algebra);
  std::vector<Guard> guards = guards_of(total.rules);
  sort_unique(guards);
  const std::vector<Minterm> letters = minterms(algebra, guards);
  std::vector<Words> letters_in(guards.size());
  for (uint32_t letter = 0; letter < letters.size(); ++letter) {
    for (const uint32_t guard : letters[letter].inside) letters_in[guard].push_back(letter);
  }
  std::vector<std::vector<const TreeAutomaton::Rule*>> by_children(total.states());
  for (const TreeAutomaton::Rule& rule : total.rules) by_children[rule.right].push_back(&rule);

  // A tree state is what the node does to each state of the siblings before it.
  Interner trees(algebra.budget());
  HedgeAutomaton result{.letters = guards_of(letters)};
  algebra.budget().hold(4 * letters.size() * total.states());
  for (uint32_t children = 0; children < total.states(); ++children) {
    result.outcomes.push_back(total.roots[children] ? kHolds : kFails);
    std::vector<Words> effects(letters.size(), Words(total.states()));
    for (const TreeAutomaton::Rule* rule : by_children[children]) {
      for (const uint32_t letter : letters_in[std::ranges::lower_bound(guards, rule->guard) - guards.begin()]) {
        effects[letter][rule->left] = rule->state;
      }
    }
    for (const Words& effect : effects) result.closed.push_back(trees.intern(effect));
  }
  result.trees = trees.size();
  for (uint32_t hedge = 0; hedge < total.states(); ++hedge) {
    for (uint32_t tree = 0; tree < trees.size(); ++tree) result.appended.push_back(trees[tree][hedge]);
  }
  return minimize(result, algebra);
}

TreeAutomaton minimize(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  const HedgeAutomaton minimal = to_hedge(automaton, algebra);
  TreeAutomaton result{.leaves = {0}};
  for (uint32_t left = 0; left < minimal.hedges(); ++left) {
    result.roots.push_back(minimal.outcomes[left] == kHolds);
    for (uint32_t right = 0; right < minimal.hedges(); ++right) {
      std::map<uint32_t, Guard> by_state;
      for (uint32_t letter = 0; letter < minimal.letters.size(); ++letter) {
        Guard& guard = by_state[minimal.append(left, minimal.close(right, letter))];
        guard = algebra.either(guard, minimal.letters[letter]);
      }
      for (const auto& [state, guard] : by_state) result.rules.push_back({state, guard, left, right});
    }
  }
  return result;
}

}  // namespace nwp::passes
