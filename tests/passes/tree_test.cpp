#include <gtest/gtest.h>

#include "ir/labels.h"
#include "passes/hedge/to_nested.h"
#include "passes/tree/operations.h"
#include "passes/tree/to_hedge.h"
#include "passes/tree/tree_algebra.h"
#include "tests/passes/random_automaton.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

using namespace ir;
using namespace passes;

// A label is the field's value plus this.
constexpr int64_t kBias = 1000;
using Tree = BinaryTree<uint32_t>;

class TreeAutomata : public ::testing::Test {
 protected:
  bool holds(Guard guard, uint32_t label) const {
    return world.guards.holds(guard, {.values = {{Slot{SmallWorld::kField}, Value(int64_t{label} - kBias)}}});
  }

  bool member(const TreeAutomaton& automaton, const Tree& tree) {
    return accepts(automaton, tree, [this](Guard guard, uint32_t label) { return holds(guard, label); }, world.budget);
  }

  // The definition, from the top down. `hops` stops a cycle of epsilon moves.
  bool derives(const TreeAutomaton& automaton, uint32_t state, const Tree& tree, uint32_t node, uint32_t hops = 0) {
    for (const auto [outer, included] : automaton.epsilons) {
      if (outer == state && hops < automaton.states() && derives(automaton, included, tree, node, hops + 1))
        return true;
    }
    if (node == kNone) return std::ranges::count(automaton.leaves, state) > 0;
    return std::ranges::any_of(automaton.rules, [&](const TreeAutomaton::Rule& rule) {
      return rule.state == state && holds(rule.guard, tree.nodes[node].label) &&
             derives(automaton, rule.left, tree, tree.nodes[node].left) &&
             derives(automaton, rule.right, tree, tree.nodes[node].right);
    });
  }

  bool by_definition(const TreeAutomaton& automaton, const Tree& tree) {
    for (uint32_t state = 0; state < automaton.states(); ++state) {
      if (automaton.roots[state] && derives(automaton, state, tree, tree.nodes.size() - 1)) return true;
    }
    return false;
  }

  // Labels here always have the field.
  Guard present() { return world.guards.at(NodeKind::Event, world.guards.has({SmallWorld::kField})); }

  Tree with_values(const BinaryTree<Guard>& sketch) {
    Tree tree;
    for (const auto& [guard, left, right] : sketch.nodes) {
      const Label label = world.guards.example(world.guards.both(guard, present())).value();
      tree.nodes.push_back(
          {static_cast<uint32_t>(std::get<int64_t>(label.values.begin()->second) + kBias), left, right});
    }
    return tree;
  }

  TreeAutomaton random_automaton(Random& random) {
    const auto state = [&] { return static_cast<uint32_t>(random.below(3)); };
    TreeAutomaton automaton{.leaves = {0}, .roots = {random.chance(30), random.chance(50), true}};
    if (random.chance(30)) automaton.epsilons.push_back({state(), state()});
    for (size_t count = 3 + random.below(8); count > 0; --count) {
      automaton.rules.push_back(
          {state(), world.guards.both(world.random_guard(Move::Event, random), present()), state(), state()});
    }
    return automaton;
  }

  static uint32_t grow(Tree& tree, Random& random, int depth) {
    if (depth == 0 || random.chance(30)) return kNone;
    const uint32_t left = grow(tree, random, depth - 1);
    const uint32_t right = grow(tree, random, depth - 1);
    tree.nodes.push_back({static_cast<uint32_t>(kBias + random.below(4)), left, right});
    return tree.nodes.size() - 1;
  }

  static void add_forest(const Tree& tree, uint32_t node, Trace& trace) {
    if (node == kNone) return;
    add_forest(tree, tree.nodes[node].left, trace);
    trace.push_back({EventKind::Call, {{SmallWorld::kField, int64_t{tree.nodes[node].label} - kBias}}});
    add_forest(tree, tree.nodes[node].right, trace);
    trace.push_back({EventKind::Return});
  }

  Guard between(int64_t least, int64_t most) {
    return world.guards.both(world.compare(Relation::GreaterEqual, least), world.compare(Relation::LessEqual, most));
  }

  static Tree::Node node(int64_t value, uint32_t left = kNone, uint32_t right = kNone) {
    return {static_cast<uint32_t>(value + kBias), left, right};
  }

  // Example 3 of Veanes and Bjørner: the signs of the labels follow a fixed pattern.
  TreeAutomaton signs() {
    enum : uint32_t { kRoot, kMinus, kZero, kPlus, kLeaf };
    const Guard zero = between(0, 0);
    const Guard minus = world.compare(Relation::Less, 0);
    const Guard plus = world.compare(Relation::Greater, 0);
    return {.leaves = {kLeaf},
            .roots = {true, false, false, false, false},
            .rules = {{kRoot, zero, kMinus, kPlus},
                      {kZero, zero, kPlus, kMinus},
                      {kMinus, minus, kMinus, kZero},
                      {kPlus, plus, kZero, kPlus},
                      {kMinus, minus, kLeaf, kLeaf},
                      {kZero, zero, kLeaf, kLeaf},
                      {kPlus, plus, kLeaf, kLeaf}}};
  }

  SmallWorld world;
  Guards& guards = world.guards;
};

TEST_F(TreeAutomata, OperationsAgreeWithTheDefinition) {
  size_t accepted = 0;
  for (const uint64_t seed : seeds(120)) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const TreeAutomaton left = random_automaton(random);
    const TreeAutomaton right = random_automaton(random);
    const std::vector<TreeAutomaton> same = {left, remove_epsilons(left, world.budget), determinize(left, guards),
                                             totalize(left, guards), minimize(left, guards)};
    const TreeAutomaton either = sum(left, right);
    const TreeAutomaton both = product(left, right, guards);
    const TreeAutomaton opposite = complement(left, guards);
    const NestedAutomaton nested = to_nested(to_hedge(left, guards), guards);
    EXPECT_TRUE(same[1].epsilons.empty());
    EXPECT_LE(same[4].states(), same[2].states());
    EXPECT_EQ(minimize(sum(left, both), guards).states(), same[4].states());

    const auto witness = find_tree(left, guards);
    const auto difference = find_difference(left, right, guards);
    ASSERT_TRUE(!witness || by_definition(left, with_values(*witness)));
    ASSERT_TRUE(!difference ||
                (by_definition(left, with_values(*difference)) && !by_definition(right, with_values(*difference))));
    for (int round = 0; round < 30; ++round) {
      Tree tree;
      Trace trace;
      add_forest(tree, grow(tree, random, 3), trace);
      const bool in_left = by_definition(left, tree);
      const bool in_right = by_definition(right, tree);
      accepted += in_left ? 1 : 0;
      for (const TreeAutomaton& automaton : same) ASSERT_EQ(member(automaton, tree), in_left);
      ASSERT_EQ(member(either, tree), in_left || in_right);
      ASSERT_EQ(member(both, tree), in_left && in_right);
      ASSERT_EQ(member(opposite, tree), !in_left);
      ASSERT_EQ(has_accepting_run(nested, trace, guards), in_left);
      ASSERT_TRUE(witness || !in_left);
      ASSERT_TRUE(difference || !in_left || in_right);
    }
  }
  EXPECT_GT(accepted, 400);
}

// Example 2: a string runs down the right spine, and a low surrogate hangs to the left of its high one.
TEST_F(TreeAutomata, Utf16Example) {
  enum : uint32_t { kOk, kLow, kEmpty };
  const TreeAutomaton automaton{
      .leaves = {kOk, kEmpty},
      .roots = {true, false, false},
      .rules = {{kOk, guards.without(between(0, 0xffff), between(0xd800, 0xdfff)), kEmpty, kOk},
                {kOk, between(0xd800, 0xdbff), kLow, kOk},
                {kLow, between(0xdc00, 0xdfff), kEmpty, kEmpty}}};
  for (const TreeAutomaton& form : {automaton, determinize(automaton, guards)}) {
    EXPECT_TRUE(member(form, {{node(0x266e), node(0xdd35), node(0xd834, 1, 0), node(0x266d, kNone, 2)}}));
    EXPECT_FALSE(member(form, {{node(0x266e), node(0xd834, kNone, 0)}}));
    EXPECT_FALSE(member(form, {{node(0xdd35)}}));
  }
}

TEST_F(TreeAutomata, SignsExample) {
  EXPECT_TRUE(member(signs(), {{node(-1), node(0), node(4), node(3, 1, 2), node(0, 0, 3)}}));
  EXPECT_FALSE(member(signs(), {{node(1), node(-1), node(0, 0, 1)}}));
  EXPECT_EQ(totalize(signs(), guards).states(), signs().states() + 1);
  EXPECT_TRUE(by_definition(signs(), with_values(find_tree(signs(), guards).value())));
}

// Example 4.
TEST_F(TreeAutomata, TheComplementOfTheEmptyAutomatonHasOneStateAndAllTrees) {
  const TreeAutomaton all = complement(TreeAutomaton(), guards);
  EXPECT_EQ(all.states(), 1);
  EXPECT_TRUE(member(all, {}));
  EXPECT_FALSE(find_difference(signs(), all, guards));
}

// Theorem 2: an automaton whose labels are trees.
TEST_F(TreeAutomata, ServeAsGuards) {
  TreeAlgebra algebra(guards);
  const Guard signed_tree = algebra.guard(signs());
  const Guard no_negatives =
      algebra.guard({.leaves = {0}, .roots = {true}, .rules = {{0, world.compare(Relation::GreaterEqual, 0), 0, 0}}});
  EXPECT_FALSE(algebra.overlap(signed_tree, no_negatives));
  EXPECT_FALSE(algebra.satisfiable(algebra.complement(algebra.either(signed_tree, algebra.complement(signed_tree)))));
  EXPECT_EQ(minterms(algebra, std::array{signed_tree, no_negatives}).size(), 3);

  const auto one_node = [](Guard label) {
    return TreeAutomaton{.leaves = {0}, .roots = {false, true}, .rules = {{1, label, 0, 0}}};
  };
  EXPECT_FALSE(find_tree(product(one_node(signed_tree), one_node(no_negatives), algebra), algebra));
  const Guard label = find_difference(one_node(signed_tree), one_node(no_negatives), algebra).value().nodes[0].label;
  EXPECT_TRUE(by_definition(signs(), with_values(find_tree(algebra[label], guards).value())));
}

}  // namespace
}  // namespace nwp::testing
