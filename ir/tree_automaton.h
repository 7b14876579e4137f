#pragma once

#include "ir/guards/algebra.h"

namespace nwp::ir {

// A symbolic tree automaton over binary trees (Veanes and Bjørner). To read a forest, a node's left subtree holds the
// siblings before it and its right subtree holds its children; the root is the forest's last top-level node.
struct TreeAutomaton {
  // A tree is in `state` if its label satisfies `guard` and its subtrees are in `left` and `right`.
  struct Rule {
    uint32_t state = 0;
    Guard guard = kAlways;
    uint32_t left = 0;
    uint32_t right = 0;
  };
  // Every tree of `included` is also in `state`.
  struct Inclusion {
    uint32_t state = 0;
    uint32_t included = 0;
  };
  Words leaves;  // the states of the empty tree
  std::vector<bool> roots;
  std::vector<Rule> rules;
  std::vector<Inclusion> epsilons;

  uint32_t states() const { return roots.size(); }
};

// A binary tree, or a set of them that differ in their labels. Subtrees may be shared, and come before their parents.
template <class Label>
struct BinaryTree {
  struct Node {
    Label label;
    uint32_t left = kNone;
    uint32_t right = kNone;
  };
  std::vector<Node> nodes;  // the last is the root
};

}  // namespace nwp::ir
