#include "runtime/report/relatives.h"

#include <algorithm>

#include "runtime/report/clock.h"
#include "runtime/report/outline.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMostRelativeLines = 8;

// Neighbours that look alike, but for their times.
struct Likes {
  const OutlineNode* first;
  uint64_t count = 0;
  bool values_differ = false;
};

class Relatives {
 public:
  Relatives(const Program& program, const Verdict& violation, const NodeWords& words)
      : program_(program), violation_(violation), words_(words) {}

  void add_from(const Outline& outline, const RulePart& part) {
    const std::optional<size_t> offender =
        outline.find(violation_.offender ? violation_.offender->event : violation_.event);
    if (!offender) return;
    std::vector<size_t> above;
    for (auto at = outline.parent_of(*offender); at && above.size() < kMostRelativeLines; at = outline.parent_of(*at))
      above.push_back(*at);
    std::vector<OpenCall> calls;
    for (const size_t at : above)
      calls.insert(calls.begin(), {.name = outline.nodes()[at].name, .values = outline.nodes()[at].values});
    add_above(calls, part);
    if (!violation_.offender) return;
    if (part.reads_children != 0) {
      add_list("below", outline, outline.children_of(offender), violation_.event);
    } else if (part.reads_siblings != 0) {
      add_list("among", outline, outline.children_of(outline.parent_of(*offender)), violation_.offender->event);
    }
  }

  // `calls` end with the parent. Their names are on the path anyway, so only values are news.
  void add_above(std::span<const OpenCall> calls, const RulePart& part) {
    if (calls.empty() || (part.reads_parent == 0 && part.reads_ancestors == 0)) return;
    const size_t before = facts.size();
    for (const OpenCall& call : part.reads_ancestors != 0 ? calls : calls.last(1)) {
      if (!words_.values_text(call.values).empty()) add("above", before, words_.node_text(call.name, call.values));
    }
    if (!violation_.offender) return;
    const std::optional<int64_t> own_end = words_.number_in(violation_.offender->values, "end");
    const std::optional<int64_t> parent_end = words_.number_in(calls.back().values, "end");
    if (own_end && parent_end && is_date(*parent_end) && *own_end > *parent_end)
      append(facts.back().text, ", which ended ", duration_text(Nanoseconds{*own_end} - *parent_end), " sooner");
  }

  std::vector<Fact> facts;

 private:
  void add(std::string_view label, size_t first, std::string text) {
    facts.push_back({facts.size() == first ? label : "", std::move(text)});
  }

  std::vector<FieldValue> timeless_values(const OutlineNode& node) const {
    std::vector<FieldValue> values = node.values;
    std::erase_if(values, [this](const FieldValue& value) {
      return is_listed(program_.fields[value.field].name.view(), " time end ");
    });
    return values;
  }

  std::vector<Likes> group(const Outline& outline, const std::vector<size_t>& nodes, bool by_values) const {
    std::vector<Likes> groups;
    for (const size_t at : nodes) {
      const OutlineNode& node = outline.nodes()[at];
      const OutlineNode* first = groups.empty() ? nullptr : groups.back().first;
      const auto stands_alone = [this](const OutlineNode& one) {
        return one.is_gap() || one.event == violation_.offender->event;
      };
      const bool named_alike =
          first != nullptr && !stands_alone(*first) && !stands_alone(node) && first->name == node.name;
      const bool differs =
          named_alike && words_.values_text(timeless_values(*first)) != words_.values_text(timeless_values(node));
      if (!named_alike || (differs && (by_values || first->has_error != node.has_error))) groups.push_back({&node});
      groups.back().values_differ |= differs && groups.back().count > 0;
      ++groups.back().count;
    }
    return groups;
  }

  // Of a long list, the part just before the event `focus` is shown.
  void add_list(std::string_view label, const Outline& outline, const std::vector<size_t>& nodes, uint64_t focus) {
    std::vector<Likes> groups = group(outline, nodes, true);
    if (groups.size() > kMostRelativeLines) groups = group(outline, nodes, false);
    const size_t reached =
        std::ranges::count_if(groups, [focus](const Likes& likes) { return likes.first->event <= focus; });
    const size_t end = std::min(groups.size(), std::max(reached + 2, kMostRelativeLines));
    const size_t start = end - std::min(end, kMostRelativeLines);
    const size_t before = facts.size();
    if (groups.empty()) add(label, before, "(nothing)");
    if (start > 0) add(label, before, "…");
    for (const Likes& likes : std::span(groups).subspan(start, end - start)) add(label, before, likes_text(likes));
    if (end < groups.size()) add(label, before, "…");
  }

  std::string likes_text(const Likes& likes) const {
    const OutlineNode& node = *likes.first;
    if (node.is_gap()) return "…";
    if (likes.count == 1)
      return concat(words_.node_text(node.name, node.values),
                    node.event == violation_.offender->event ? "  ← this one" : "");
    const std::string values = words_.values_text(timeless_values(node));
    return concat(name_text(node.name), " ×", likes.count, likes.values_differ ? ", the first" : "",
                  values.empty() ? "" : concat(" {", values, '}'));
  }

  const Program& program_;
  const Verdict& violation_;
  const NodeWords& words_;
};

}  // namespace

std::vector<Fact> explain_relatives(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                                    const RulePart& part, const NodeWords& words) {
  if (!part.reads_relatives() || (violation.offender && violation.offender->value)) return {};
  Relatives relatives(program, violation, words);
  // With no offender, the node of the deciding event stands in, unless it may be a child of the one at fault.
  if (!violation.offender && (violation.at_end || part.reads_children != 0 || trace.replay == nullptr)) return {};
  if (trace.replay != nullptr) {
    Outline outline(program.fields);
    if (violation.offender) outline.pin(violation.offender->event);
    outline.pin(violation.event);
    trace.replay->feed_again(outline);
    relatives.add_from(outline, part);
  } else if (const std::vector<OpenCall>& above = violation.offender->ancestors.calls; !above.empty()) {
    const std::vector<OpenCall>& open = violation.open_calls.calls;
    const auto parent = std::ranges::find(open, above.back().event, &OpenCall::event);
    if (parent != open.end()) relatives.add_above({open.begin(), parent + 1}, part);
  }
  return std::move(relatives.facts);
}

}  // namespace nwp::runtime
