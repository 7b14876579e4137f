#pragma once

#include <cstdint>
#include <string>
#include <unordered_set>
#include <vector>

#include "runtime/readers/rows.h"
#include "runtime/readers/sink.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// Lays the spans of one trace out as a forest in which every span occurs once, whatever their ids say. Siblings are in
// the order of their starts, and then of their reports.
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
    uint32_t next_holder = kNone;  // another of Zipkin's spans with this id, on the same side of a call
  };

  // What had to be repaired.
  struct Oddities {
    uint32_t roots = 0;
    uint32_t missing_parents = 0;
    uint32_t cycles = 0;
    uint32_t repeats = 0;
    uint32_t merged = 0;
    uint32_t shared_ids = 0;
    uint32_t negative_durations = 0;
    uint32_t overlaps = 0;
    bool has_ties = false;
  };

  SpanTree(const Fields& fields, const Rows& rows);

  // `latest` leads to the other reports. The cost is that of sorting them.
  void build(SpanRecord* latest);

  uint32_t first_root() const { return first_root_; }
  const Node& operator[](uint32_t node) const { return nodes_[node]; }
  size_t size() const { return nodes_.size(); }
  const Oddities& oddities() const { return oddities_; }
  // The nodes that are in the forest, in an order that agrees with that of all siblings.
  const std::vector<uint32_t>& spans() const { return spans_; }
  // Links the siblings anew, by a permutation of spans().
  void reorder(const std::vector<uint32_t>& order);

 private:
  // The spans with one id.
  struct Holders {
    SpanId id;
    uint32_t any = kNone;  // a Zipkin client, if there is one
    uint32_t first = kNone;
    uint32_t shared = kNone;  // the first of Zipkin's server halves
  };

  uint32_t& slot_of(SpanId id);
  Holders& holders_of(SpanId id);
  bool is_zipkin_client(uint32_t node) const;
  void index(uint32_t node);
  bool is_repeat(uint32_t holder, uint32_t node);
  std::string content_of(const SpanRecord& span) const;
  bool merge_with_holder(uint32_t holder, uint32_t report);
  void merge(uint32_t into, uint32_t report);
  void find_parent(uint32_t node);
  uint32_t nearest_holder(const Holders& holders, const SpanRecord& child) const;
  void break_cycles();
  bool starts_before(uint32_t a, uint32_t b) const;
  bool compare_neighbours();
  void sort_siblings();

  const Fields& fields_;
  const Rows& rows_;
  uint64_t multiplier_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> spans_;
  std::vector<Holders> holders_;              // the first is that of any id that no span has
  std::vector<uint32_t> table_;               // of indices in holders_
  std::unordered_set<std::string> contents_;  // of the spans whose id occurs more than once
  uint32_t first_root_ = kNone;
  Oddities oddities_;
};

}  // namespace nwp::runtime
