#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/readers/sink.h"
#include "runtime/report/console.h"
#include "runtime/show/survey.h"

namespace nwp::runtime {

// Prints the first nodes of the input as indented trees, and surveys the values of all.
class TreePrinter final : public Sink {
 public:
  // Each event has a string for each of `keys`. The first is the name.
  TreePrinter(std::vector<KeySurvey>& keys, uint64_t most_nodes) : keys_(keys), nodes_left_(most_nodes) {}

  std::unique_ptr<TraceSink> open(TraceOrigin origin) override;
  void bad_record(const InputError& error) override { throw error; }

  void print(Output& out, bool with_files) const;
  uint64_t traces() const { return traces_; }
  uint64_t events() const { return events_; }

 private:
  class Trace;

  struct Node {
    uint64_t depth = 0;
    EventKind kind = EventKind::Event;
    bool returned = false;
    std::vector<std::optional<std::string>> values;
    std::vector<std::optional<std::string>> return_values;
  };
  // Traces may interleave, so they are printed at the end.
  struct Tree {
    TraceOrigin origin;
    std::vector<Node> nodes;
    bool ended = false;
  };

  void print_node(Output& out, const Tree& tree, const Node& node) const;

  std::vector<KeySurvey>& keys_;
  uint64_t nodes_left_;
  uint64_t nodes_omitted_ = 0;
  uint64_t traces_ = 0;
  uint64_t events_ = 0;
  std::vector<std::unique_ptr<Tree>> trees_;
};

}  // namespace nwp::runtime
