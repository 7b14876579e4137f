#pragma once

#include <optional>
#include <vector>

#include "ir/formula.h"
#include "ir/trace.h"

namespace nwp::testing {

// A trace seen as nodes. Nodes are numbered by their start, and events by their place in the trace, both from 0.
class Forest {
 public:
  struct Node {
    size_t start = 0;
    std::optional<size_t> end;  // none for a call that never returns
    std::optional<size_t> parent;
    bool is_call = false;
    bool has_return = false;
  };

  explicit Forest(ir::Trace trace);

  const ir::Trace& trace() const { return trace_; }
  size_t size() const { return nodes_.size(); }
  const Node& operator[](size_t node) const { return nodes_[node]; }
  size_t node_of(size_t event) const { return node_of_[event]; }

  // The nodes of an axis, in its order. Only `node` and `root` do without a current node.
  std::vector<size_t> along(ir::Axis axis, std::optional<size_t> from) const;

  // Null if the field is absent.
  const ir::Value* read(size_t node, ir::Slot slot) const;

 private:
  bool is_on(ir::Axis axis, std::optional<size_t> from, size_t node) const;
  bool is_above(size_t upper, size_t lower) const;

  ir::Trace trace_;
  std::vector<Node> nodes_;
  std::vector<size_t> node_of_;
};

}  // namespace nwp::testing
