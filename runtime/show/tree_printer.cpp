#include "runtime/show/tree_printer.h"

#include <algorithm>

#include "runtime/readers/fields.h"
#include "runtime/readers/spans/span.h"
#include "runtime/report/clock.h"
#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestShownValue = 60;
constexpr uint64_t kDeepestIndent = 40;

bool is_of_scope(const KeySurvey& key) {
  return key.key().starts_with("otel.scope.") || key.key().starts_with("otel.library.");
}
bool is_shared(const KeySurvey& key) { return key.is_of_resource && !is_of_scope(key); }

std::string in_column(const std::string& text, size_t width) {
  const size_t shown = text.size() - (text.ends_with("µs") ? 1 : 0);
  return std::string(width - std::min(width - 1, shown), ' ') + text;
}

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

TreePrinter::TreePrinter(InputSurvey& survey, uint64_t most_nodes)
    : family_(family_of(survey.format.value_or(Format::Events))),
      time_(survey.index_of("time")),
      service_(survey.index_of("service")),
      keys_(survey.keys),
      nodes_left_(most_nodes) {}

std::unique_ptr<TraceSink> TreePrinter::open(TraceOrigin origin) {
  ++traces_;
  if (nodes_left_ == 0) return std::make_unique<Trace>(*this, nullptr);
  return std::make_unique<Trace>(*this, trees_.emplace_back(std::make_unique<Tree>(std::move(origin))).get());
}

void TreePrinter::print(Output& out, bool with_files) const {
  Resources labels;
  print_resources(out, labels);
  for (const auto& tree : trees_) print_tree(out, *tree, labels, with_files);
  if (nodes_omitted_ > 0) out.write("and ", counted(nodes_omitted_, "more node"), "; --nodes shows more\n");
}

void TreePrinter::print_resources(Output& out, Resources& labels) const {
  std::map<std::string, int> uses;
  for (const auto& tree : trees_) {
    for (const Node& node : tree->nodes) {
      const std::string values = resource_text(out, node);
      if (values.empty() || labels.contains(values)) continue;
      const std::string name =
          service_ && node.values[*service_] ? abridged(node.values[*service_].value_or(""), 30) : "resource";
      const int number = ++uses[name];
      out.write(labels[values] = concat('[', name, number > 1 ? concat(' ', number) : "", ']'), values, '\n');
    }
  }
  if (!labels.empty()) out.write('\n');
}

void TreePrinter::print_tree(Output& out, const Tree& tree, const Resources& labels, bool with_file) const {
  const bool is_timed = !tree.nodes.empty() && time_in(tree.nodes[0].values);
  const int64_t start = is_timed ? time_in(tree.nodes[0].values).value_or(0) : 0;
  out.write(out.styled(Style::Faint, concat("trace ", in_quotes(tree.origin.name),
                                            with_file ? " in " + file_text(tree.origin.file) : "",
                                            is_timed ? " from " + time_text(start, std::nullopt) : "")),
            '\n');
  for (const Node& node : tree.nodes) {
    // The times come first and line up, so that nothing between them and the names hides the tree.
    const std::optional<int64_t> from = time_in(node.values);
    const std::optional<int64_t> to = time_in(node.return_values);
    if (is_timed) {
      out.write(
          out.styled(
              Style::Faint,
              in_column(from ? concat(*from < start ? "" : "+", duration_text(Nanoseconds{*from} - start, 4)) : "",
                        11)),
          in_column(from && to ? duration_text(Nanoseconds{*to} - *from) : "", 9));
    }
    out.write(std::string(2 * (1 + std::min(node.depth, kDeepestIndent)), ' '),
              node.depth > kDeepestIndent ? concat("[depth ", node.depth + 1, "] ") : "",
              out.styled(Style::Strong, name_text(node.values[0].value_or(""))));
    if (!node.returned) {
      constexpr std::string_view kMarks[] = {" (no return)", " (return with no call)", " (event)"};
      const bool unknown = node.kind == EventKind::Call && !tree.ended;
      out.write(out.styled(Style::Caution, unknown ? " (open at the error)" : kMarks[static_cast<size_t>(node.kind)]));
    }
    if (const auto label = labels.find(resource_text(out, node)); label != labels.end()) out.write(' ', label->second);
    out.write(values_text(out, tree, node), '\n');
  }
}

std::optional<int64_t> TreePrinter::time_in(const std::vector<std::optional<std::string>>& values) const {
  if (!time_ || *time_ >= values.size() || keys_[*time_].type() != FieldType::Int) return std::nullopt;
  const std::string text = values[*time_].value_or("");
  Value time = {};
  return !text.empty() && convert_text(FieldType::Int, Scalar::of(text), time) ? std::optional(time.integer)
                                                                               : std::nullopt;
}

std::string TreePrinter::value_text(const Output& out, std::string_view prefix, size_t key,
                                    const std::string& text) const {
  return concat(' ', out.styled(Style::Faint, concat(prefix, abridged(keys_[key].key()), '=')),
                keys_[key].type() == FieldType::String ? in_quotes(text, kLongestShownValue)
                                                       : abridged(text, kLongestShownValue));
}

std::string TreePrinter::resource_text(const Output& out, const Node& node) const {
  std::string text;
  for (size_t key = 1; key < keys_.size() && node.kind == EventKind::Call; ++key) {
    const std::optional<std::string>& value = node.values[key];
    if (value && is_shared(keys_[key])) text += value_text(out, "", key, *value);
  }
  return text;
}

// In a heading, in the columns, or by its absence.
bool TreePrinter::is_shown_elsewhere(const Tree& tree, const Node& node, size_t key) const {
  const std::string& name = keys_[key].key();
  const bool has_columns = time_in(tree.nodes[0].values).has_value();
  if (key == time_) return has_columns && (node.values[key] || !node.returned);
  if (family_ == FormatFamily::Profile)
    return is_listed(name, " pid tid ") && &node != tree.nodes.data() && node.values[key] == tree.nodes[0].values[key];
  if (family_ != FormatFamily::Spans || node.kind != EventKind::Call) return false;
  return is_shared(keys_[key]) || name == kScopeVersionKey || (name == "end" && has_columns) ||
         (name == "error" && node.values[key] == "false") ||
         (name == kTraceIdKey && node.values[key] == tree.origin.name) || (name == kParentIdKey && node.depth > 0) ||
         (is_of_scope(keys_[key]) && std::ranges::any_of(tree.nodes.data(), &node, [&](const Node& earlier) {
            return earlier.values[0] == node.values[0] && earlier.values[key] == node.values[key];
          }));
}

std::string TreePrinter::values_text(const Output& out, const Tree& tree, const Node& node) const {
  std::string own;
  std::string returned;
  for (size_t key = 0; key < keys_.size(); ++key) {
    const std::optional<std::string>& value = node.values[key];
    if (is_shown_elsewhere(tree, node, key)) continue;
    if (value && key > 0) own += value_text(out, "", key, *value);
    if (!node.returned) continue;
    const std::optional<std::string>& last = node.return_values[key];
    if (last && last != value) returned += value_text(out, "return.", key, *last);
  }
  return own + returned;
}

}  // namespace nwp::runtime
