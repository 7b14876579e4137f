#include "runtime/show/tree_printer.h"

#include <algorithm>

#include "runtime/readers/spans/span.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestShownValue = 60;
constexpr uint64_t kDeepestIndent = 40;

}  // namespace

class TreePrinter::Trace final : public TraceSink {
 public:
  // `tree` is null if no more nodes are shown.
  Trace(TreePrinter& printer, Tree* tree) : printer_(printer), tree_(tree) {}

  void feed(EventKind kind, const Value* values, Place /*place*/) override {
    ++printer_.events_;
    for (size_t key = 0; key < printer_.keys_.size(); ++key) {
      if (values[key].present != 0) printer_.keys_[key].add({values[key].text, values[key].size});
    }
    if (kind == EventKind::Return && depth_ > 0) return close(values);
    if (printer_.nodes_left_ == 0) {
      ++printer_.nodes_omitted_;
    } else {
      --printer_.nodes_left_;
      if (kind == EventKind::Call) open_.push_back(tree_->nodes.size());
      tree_->nodes.push_back({depth_, kind, false, copy(values)});
    }
    if (kind == EventKind::Call) ++depth_;
  }

  void finish() override {
    if (tree_ != nullptr) tree_->ended = true;
  }

 private:
  void close(const Value* values) {
    if (--depth_ >= open_.size()) return;
    Node& node = tree_->nodes[open_.back()];
    open_.pop_back();
    node.returned = true;
    node.return_values = copy(values);
  }

  std::vector<std::optional<std::string>> copy(const Value* values) const {
    std::vector<std::optional<std::string>> texts(printer_.keys_.size());
    for (size_t key = 0; key < texts.size(); ++key) {
      const Value& value = values[key];
      if (value.present != 0) texts[key].emplace(value.text, std::min<size_t>(value.size, kLongestShownValue + 1));
    }
    return texts;
  }

  TreePrinter& printer_;
  Tree* tree_;
  uint64_t depth_ = 0;
  std::vector<size_t> open_;  // the open calls that are shown, which are the outermost
};

std::unique_ptr<TraceSink> TreePrinter::open(TraceOrigin origin) {
  ++traces_;
  if (nodes_left_ == 0) return std::make_unique<Trace>(*this, nullptr);
  return std::make_unique<Trace>(*this, trees_.emplace_back(std::make_unique<Tree>(std::move(origin))).get());
}

void TreePrinter::print(Output& out, bool with_files) const {
  for (const auto& tree : trees_) {
    out.write(out.styled(Style::Faint, concat("trace ", in_quotes(tree->origin.name),
                                              with_files ? " in " + file_text(tree->origin.file) : "")),
              '\n');
    for (const Node& node : tree->nodes) print_node(out, *tree, node);
  }
  if (nodes_omitted_ > 0) out.write("and ", counted(nodes_omitted_, "more node"), "; --nodes shows more\n");
}

void TreePrinter::print_node(Output& out, const Tree& tree, const Node& node) const {
  out.write(std::string(2 * (1 + std::min(node.depth, kDeepestIndent)), ' '),
            node.depth > kDeepestIndent ? concat("[depth ", node.depth + 1, "] ") : "",
            out.styled(Style::Strong, name_text(node.values[0].value_or(""))));
  if (!node.returned) {
    constexpr std::string_view kMarks[] = {" (no return)", " (return with no call)", " (event)"};
    const bool unknown = node.kind == EventKind::Call && !tree.ended;
    out.write(out.styled(Style::Caution, unknown ? " (open at the error)" : kMarks[static_cast<size_t>(node.kind)]));
  }
  const auto print_value = [&](std::string_view prefix, size_t key, const std::string& text) {
    out.write(' ', out.styled(Style::Faint, concat(prefix, abridged(keys_[key].key()), '=')),
              keys_[key].type() == FieldType::String ? in_quotes(text, kLongestShownValue)
                                                     : abridged(text, kLongestShownValue));
  };
  for (size_t key = 1; key < keys_.size(); ++key) {
    const bool in_heading = keys_[key].key() == kTraceIdKey && node.values[key] == tree.origin.name;
    if (node.values[key] && !in_heading && !(keys_[key].key() == kParentIdKey && node.depth > 0))
      print_value("", key, *node.values[key]);
  }
  for (size_t key = 0; key < node.return_values.size(); ++key) {
    const std::optional<std::string>& text = node.return_values[key];
    if (text && text != node.values[key]) print_value("return.", key, *text);
  }
  out.write('\n');
}

}  // namespace nwp::runtime
