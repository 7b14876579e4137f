#pragma once

#include <cstdint>
#include <vector>

#include "runtime/readers/sink.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// Lays the spans of one trace out as a forest in which every span occurs once, whatever their ids say.
class SpanTree {
 public:
  static constexpr uint32_t kNone = ~uint32_t{0};

  struct Node {
    SpanRecord* span = nullptr;     // the first report, with the others merged into it, and `end` as a time
    uint32_t later_report = kNone;  // leads to the others, latest first
    uint32_t parent = kNone;
    uint32_t first_child = kNone;
    uint32_t next_sibling = kNone;
    uint32_t visit = kNone;
  };

  SpanTree(const SpanIds& ids, Sink& sink);

  // `latest` leads to the other reports. The cost is that of sorting them.
  void build(SpanRecord* latest);

  uint32_t first_root() const { return first_root_; }
  const Node& operator[](uint32_t node) const { return nodes_[node]; }

 private:
  // The spans with one id.
  struct Holders {
    uint32_t any = kNone;  // a Zipkin client, if there is one
    uint32_t first = kNone;
    uint32_t shared = kNone;  // Zipkin's server half
  };

  Holders& holders_of(SpanId id);
  bool is_zipkin_client(uint32_t node) const;
  void index(uint32_t node);
  void merge(uint32_t into, uint32_t report);
  void find_parent(uint32_t node);
  void break_cycles();
  bool starts_before(uint32_t a, uint32_t b) const;

  const SpanIds& ids_;
  Sink& sink_;
  uint64_t multiplier_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> spans_;  // the nodes that were not merged into another
  std::vector<Holders> table_;
  uint32_t first_root_ = kNone;
};

}  // namespace nwp::runtime
