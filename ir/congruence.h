#pragma once

#include <functional>

#include "ir/interner.h"

namespace nwp::ir {

// Calls its argument with (from, label, to) for every edge of a graph, in the same order each time.
using EdgeSink = std::function<void(uint32_t from, uint32_t label, uint32_t to)>;
using EdgeSource = std::function<void(const EdgeSink&)>;

// The coarsest partition of a deterministic graph's nodes that refines `colours` and in which the nodes of a block
// go to one block on each label. Blocks are numbered in the order of their first nodes, so node 0 is in block 0.
// Requires that nodes of one colour have the same labels. Hopcroft's algorithm: O(edges * log nodes).
Words coarsest_congruence(const Words& colours, uint32_t labels, const EdgeSource& edges, Budget& budget);

// The first node of each block.
Words representatives(WordSpan blocks);

}  // namespace nwp::ir
