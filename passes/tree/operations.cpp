#include "passes/tree/operations.h"

#include <map>
#include <numeric>
#include <utility>

namespace nwp::passes {

using namespace ir;
using Rule = TreeAutomaton::Rule;

namespace {

// The rules of an automaton without epsilon moves, by their two subtrees.
class RuleIndex {
 public:
  RuleIndex(const TreeAutomaton& automaton, Budget& budget) : rules_(remove_epsilons(automaton, budget).rules) {
    budget.spend(20 * rules_.size());
    std::ranges::sort(rules_, {}, subtrees);
    starts_.resize(automaton.states() + 1);
    for (const Rule& rule : rules_) ++starts_[rule.left + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  std::span<const Rule> over(uint32_t left, uint32_t right) const {
    const std::span<const Rule> row(rules_.data() + starts_[left], rules_.data() + starts_[left + 1]);
    return std::ranges::equal_range(row, right, {}, &Rule::right);
  }

 private:
  static std::pair<uint32_t, uint32_t> subtrees(const Rule& rule) { return {rule.left, rule.right}; }

  std::vector<Rule> rules_;
  std::vector<size_t> starts_;
};

// For each state, itself and the states that include it.
std::vector<Words> includers(const TreeAutomaton& automaton, Budget& budget) {
  std::vector<Words> direct(automaton.states());
  for (const TreeAutomaton::Inclusion& move : automaton.epsilons) direct[move.included].push_back(move.state);
  std::vector<Words> all(automaton.states());
  Words last_seen_from(automaton.states(), kNone);
  for (uint32_t state = 0; state < automaton.states(); ++state) {
    Words& found = all[state] = {state};
    last_seen_from[state] = state;
    for (size_t at = 0; at < found.size(); ++at) {
      budget.spend(4 + direct[found[at]].size());
      for (const uint32_t next : direct[found[at]]) {
        if (std::exchange(last_seen_from[next], state) != state) found.push_back(next);
      }
    }
  }
  return all;
}

Words leaves_of(const TreeAutomaton& automaton, Budget& budget) {
  const std::vector<Words> wider = includers(automaton, budget);
  Words leaves;
  for (const uint32_t leaf : automaton.leaves) leaves.insert(leaves.end(), wider[leaf].begin(), wider[leaf].end());
  sort_unique(leaves);
  return leaves;
}

void add_rule(TreeAutomaton& automaton, const Rule& rule, Budget& budget) {
  budget.spend(4);
  budget.hold(automaton.rules.size() * sizeof(Rule));
  automaton.rules.push_back(rule);
}

// Calls `visit` once for each ordered pair of states, also of those that it adds to `states`.
template <class Visit>
void for_all_pairs(const Interner& states, const Visit& visit) {
  for (uint32_t newest = 0; newest < states.size(); ++newest) {
    for (uint32_t other = 0; other < newest; ++other) {
      visit(newest, other);
      visit(other, newest);
    }
    visit(newest, newest);
  }
}

// The tree of the last node, without the nodes that it does not reach.
BinaryTree<Guard> last_subtree(const BinaryTree<Guard>& forest) {
  std::vector<bool> used(forest.nodes.size());
  used.back() = true;
  for (size_t at = used.size(); at-- > 0;) {
    for (const uint32_t child : {forest.nodes[at].left, forest.nodes[at].right}) {
      if (used[at] && child != kNone) used[child] = true;
    }
  }
  BinaryTree<Guard> tree;
  Words places(used.size());
  const auto place = [&](uint32_t child) { return child == kNone ? kNone : places[child]; };
  for (size_t at = 0; at < used.size(); ++at) {
    places[at] = tree.nodes.size();
    if (used[at])
      tree.nodes.push_back({forest.nodes[at].label, place(forest.nodes[at].left), place(forest.nodes[at].right)});
  }
  return tree;
}

}  // namespace

TreeAutomaton remove_epsilons(const TreeAutomaton& automaton, Budget& budget) {
  const std::vector<Words> wider = includers(automaton, budget);
  TreeAutomaton result{.leaves = leaves_of(automaton, budget), .roots = automaton.roots};
  for (const Rule& rule : automaton.rules) {
    for (const uint32_t state : wider[rule.state]) add_rule(result, {state, rule.guard, rule.left, rule.right}, budget);
  }
  return result;
}

bool accepts(const TreeAutomaton& automaton, const BinaryTree<uint32_t>& tree,
             const std::function<bool(Guard, uint32_t)>& holds, Budget& budget) {
  const TreeAutomaton plain = remove_epsilons(automaton, budget);
  std::vector<bool> of_empty(plain.states());
  for (const uint32_t leaf : plain.leaves) of_empty[leaf] = true;
  std::vector<std::vector<bool>> of_node;
  const auto states_of = [&](uint32_t node) -> const std::vector<bool>& {
    return node == kNone ? of_empty : of_node[node];
  };
  for (const auto& node : tree.nodes) {
    budget.spend(plain.rules.size());
    std::vector<bool> states(plain.states());
    for (const Rule& rule : plain.rules) {
      if (states_of(node.left)[rule.left] && states_of(node.right)[rule.right] && holds(rule.guard, node.label)) {
        states[rule.state] = true;
      }
    }
    of_node.push_back(std::move(states));
  }
  const std::vector<bool>& of_root = of_node.empty() ? of_empty : of_node.back();
  for (uint32_t state = 0; state < plain.states(); ++state) {
    if (of_root[state] && plain.roots[state]) return true;
  }
  return false;
}

std::optional<BinaryTree<Guard>> find_tree(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  const TreeAutomaton plain = remove_epsilons(automaton, algebra.budget());
  BinaryTree<Guard> found;
  if (std::ranges::any_of(plain.leaves, [&](uint32_t leaf) { return plain.roots[leaf]; })) return found;

  std::vector<std::vector<const Rule*>> users(plain.states());
  for (const Rule& rule : plain.rules) {
    users[rule.left].push_back(&rule);
    users[rule.right].push_back(&rule);
  }
  std::vector<std::optional<uint32_t>> node_of(plain.states());
  std::vector<bool> taken(plain.states());
  Words queue = plain.leaves;
  for (const uint32_t leaf : plain.leaves) node_of[leaf] = kNone;
  for (size_t at = 0; at < queue.size(); ++at) {
    taken[queue[at]] = true;
    for (const Rule* rule : users[queue[at]]) {
      if (node_of[rule->state] || !taken[rule->left] || !taken[rule->right] || !algebra.satisfiable(rule->guard))
        continue;
      node_of[rule->state] = found.nodes.size();
      found.nodes.push_back({rule->guard, *node_of[rule->left], *node_of[rule->right]});
      if (plain.roots[rule->state]) return last_subtree(found);
      queue.push_back(rule->state);
    }
  }
  return std::nullopt;
}

TreeAutomaton sum(const TreeAutomaton& left, const TreeAutomaton& right) {
  TreeAutomaton result = left;
  const uint32_t shift = left.states();
  result.roots.insert(result.roots.end(), right.roots.begin(), right.roots.end());
  for (const uint32_t leaf : right.leaves) result.leaves.push_back(leaf + shift);
  for (const Rule& rule : right.rules)
    result.rules.push_back({rule.state + shift, rule.guard, rule.left + shift, rule.right + shift});
  for (const auto& move : right.epsilons) result.epsilons.push_back({move.state + shift, move.included + shift});
  return result;
}

TreeAutomaton product(const TreeAutomaton& left, const TreeAutomaton& right, BooleanAlgebra& algebra) {
  Budget& budget = algebra.budget();
  const RuleIndex first(left, budget);
  const RuleIndex second(right, budget);
  TreeAutomaton result;
  Interner pairs(budget);
  const Words second_leaves = leaves_of(right, budget);
  for (const uint32_t one : leaves_of(left, budget)) {
    for (const uint32_t other : second_leaves) result.leaves.push_back(pairs.intern({one, other}));
  }
  for_all_pairs(pairs, [&](uint32_t before, uint32_t below) {
    budget.spend(20);
    const auto others = second.over(pairs[before][1], pairs[below][1]);
    for (const Rule& one : first.over(pairs[before][0], pairs[below][0])) {
      for (const Rule& other : others) {
        const Guard guard = algebra.both(one.guard, other.guard);
        if (algebra.satisfiable(guard))
          add_rule(result, {pairs.intern({one.state, other.state}), guard, before, below}, budget);
      }
    }
  });
  for (uint32_t pair = 0; pair < pairs.size(); ++pair)
    result.roots.push_back(left.roots[pairs[pair][0]] && right.roots[pairs[pair][1]]);
  return result;
}

TreeAutomaton determinize(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  Budget& budget = algebra.budget();
  const RuleIndex index(automaton, budget);
  TreeAutomaton result{.leaves = {0}};
  Interner sets(budget);
  sets.intern(leaves_of(automaton, budget));
  std::map<std::vector<Guard>, std::vector<Minterm>> splits;
  for_all_pairs(sets, [&](uint32_t before, uint32_t below) {
    budget.spend(100 + 20 * sets[before].size() * sets[below].size());
    std::map<uint32_t, Guard> by_state;
    for (const uint32_t left : sets[before]) {
      for (const uint32_t right : sets[below]) {
        for (const Rule& rule : index.over(left, right))
          by_state[rule.state] = algebra.either(by_state[rule.state], rule.guard);
      }
    }
    Words states;
    std::vector<Guard> guards;
    for (const auto& [state, guard] : by_state) {
      states.push_back(state);
      guards.push_back(guard);
    }
    const auto [split, added] = splits.try_emplace(guards);
    if (added) split->second = minterms(algebra, guards);
    for (Minterm part : split->second) {
      for (uint32_t& member : part.inside) member = states[member];
      add_rule(result, {sets.intern(part.inside), part.guard, before, below}, budget);
    }
  });
  for (uint32_t set = 0; set < sets.size(); ++set) {
    result.roots.push_back(std::ranges::any_of(sets[set], [&](uint32_t state) { return automaton.roots[state]; }));
  }
  return result;
}

TreeAutomaton totalize(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  TreeAutomaton result = remove_epsilons(automaton, algebra.budget());
  const uint32_t sink = result.states();
  result.roots.push_back(false);
  if (result.leaves.empty()) result.leaves = {sink};
  const RuleIndex index(result, algebra.budget());
  for (uint32_t left = 0; left <= sink; ++left) {
    for (uint32_t right = 0; right <= sink; ++right) {
      Guard rest = kAlways;
      for (const Rule& rule : index.over(left, right)) rest = algebra.without(rest, rule.guard);
      if (algebra.satisfiable(rest)) add_rule(result, {sink, rest, left, right}, algebra.budget());
    }
  }
  return result;
}

TreeAutomaton complement(const TreeAutomaton& automaton, BooleanAlgebra& algebra) {
  TreeAutomaton result = determinize(automaton, algebra);
  result.roots.flip();
  return result;
}

std::optional<BinaryTree<Guard>> find_difference(const TreeAutomaton& left, const TreeAutomaton& right,
                                                 BooleanAlgebra& algebra) {
  return find_tree(product(left, complement(right, algebra), algebra), algebra);
}

}  // namespace nwp::passes
