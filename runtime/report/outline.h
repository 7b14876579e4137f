#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "runtime/engine/findings.h"
#include "runtime/readers/sink.h"

namespace nwp::runtime {

// The fields of the rules, followed by those that a timeline shows even if no rule reads them.
std::vector<FieldInfo> with_timeline_fields(Array<FieldInfo> fields);

// The values of one event but its name, with long texts cut.
std::vector<FieldValue> values_of_event(Array<FieldInfo> fields, EventKind kind, const Value* values);
std::string name_of_event(const Value* values);

// A node as a report shows it, or a gap that stands for some that were dropped.
struct OutlineNode {
  uint64_t event = 0;       // its first
  uint64_t last_event = 0;  // 0 while it is open
  uint64_t depth = 0;
  uint64_t dropped = 0;  // how many nodes a gap stands for
  std::optional<int64_t> start;
  std::optional<int64_t> end;
  std::string name;
  std::string service;
  std::string message;  // of its error
  bool is_call = false;
  bool has_error = false;
  std::vector<FieldValue> values;

  // Makes this gap stand for `node` too.
  void absorb(const OutlineNode& node);
  bool is_gap() const { return dropped > 0; }
  bool has_event(uint64_t number) const { return !is_gap() && (event == number || last_event == number); }
};

// Keeps the nodes with `kept` set and their ancestors. Each run of others becomes one gap.
std::vector<OutlineNode> with_gaps(std::vector<OutlineNode> nodes, std::vector<bool> kept);

// The tree of a trace, in bounded memory. A short trace is kept whole. Of a long one, what stays is the latest nodes,
// those around each pinned event, and the ancestors of all these:
//
//   main                       main
//     load                       (2 nodes)
//       read         ==>         render
//     render                       draw     pinned
//       draw
//
// The nodes are in the order of their first events, and every node is either kept or counted in a gap.
class Outline final : public TraceSink {
 public:
  explicit Outline(Array<FieldInfo> fields);

  void feed(EventKind kind, const Value* values, Place place) override;
  void finish() override {}
  // The event may have come already, or not.
  void pin(uint64_t event) { pins_.insert(event); }

  const std::vector<OutlineNode>& nodes() const { return nodes_; }
  // The index of the node that starts or ends with this event, if it is kept.
  std::optional<size_t> find(uint64_t event) const;
  std::optional<size_t> parent_of(size_t node) const;
  // Of the trace, for no parent.
  std::vector<size_t> children_of(std::optional<size_t> parent) const;

 private:
  static constexpr size_t kLatestNodes = 1000;
  static constexpr uint64_t kEventsAroundPin = 400;

  void describe(OutlineNode& node, EventKind kind, const Value* values) const;
  bool is_near_pin(uint64_t event) const;
  void prune();

  Array<FieldInfo> fields_;
  std::optional<size_t> time_, service_, error_, message_;
  std::vector<OutlineNode> nodes_;
  std::vector<size_t> open_;
  std::set<uint64_t> pins_;
  uint64_t events_ = 0;
  size_t prune_at_ = 2 * kLatestNodes;
};

}  // namespace nwp::runtime
