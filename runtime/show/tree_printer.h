#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "runtime/readers/sink.h"
#include "runtime/report/console.h"
#include "runtime/show/input_survey.h"

namespace nwp::runtime {

// Prints the first nodes of the input as indented trees, and surveys the values of all.
class TreePrinter final : public Sink {
 public:
  TreePrinter(InputSurvey& survey, uint64_t most_nodes);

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

  // The values that spans share, and the label of each such set.
  using Resources = std::map<std::string, std::string>;

  void print_resources(Output& out, Resources& labels) const;
  void print_tree(Output& out, const Tree& tree, const Resources& labels, bool with_file) const;
  std::optional<int64_t> time_in(const std::vector<std::optional<std::string>>& values) const;
  std::string value_text(const Output& out, std::string_view prefix, size_t key, const std::string& text) const;
  std::string resource_text(const Output& out, const Node& node) const;
  bool is_shown_elsewhere(const Tree& tree, const Node& node, size_t key) const;
  std::string values_text(const Output& out, const Tree& tree, const Node& node) const;

  FormatFamily family_;
  std::optional<size_t> time_;
  std::optional<size_t> service_;
  std::vector<KeySurvey>& keys_;
  uint64_t nodes_left_;
  uint64_t nodes_omitted_ = 0;
  uint64_t traces_ = 0;
  uint64_t events_ = 0;
  std::vector<std::unique_ptr<Tree>> trees_;
};

}  // namespace nwp::runtime
