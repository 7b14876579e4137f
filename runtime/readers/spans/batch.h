#pragma once

#include <vector>

#include "runtime/readers/spans/tree.h"

namespace nwp::runtime {

// All the events of a usual trace at once, as SpanFeeder would give them one by one. Their order is worked out without
// a branch, each span is unpacked only once, and none of it has to wait for the sink.
class SpanBatch {
 public:
  SpanBatch(const Fields& fields, const Rows& rows);

  // Returns false if the trace is large or has plain events or merged reports, or a field needs a conversion.
  bool load(const SpanTree& tree);
  EventBatch events() const { return {kinds_.data(), values_.data(), width_, places_.data(), count_}; }

 private:
  static constexpr size_t kMostValues = 1 << 14;

  void walk(const SpanTree& tree);
  void load_resource(const Resource* resource);

  const Rows& rows_;
  size_t width_;
  Fields::Indices time_, end_, kind_, error_;
  bool has_plain_fields_;
  size_t count_ = 0;
  std::vector<EventKind> kinds_;
  std::vector<Place> places_;
  std::vector<Value> values_;
  std::vector<uint32_t> positions_;  // of each node's call and return
  std::vector<Value> of_resource_;
};

}  // namespace nwp::runtime
