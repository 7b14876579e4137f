#include "runtime/report/timeline.h"

#include <algorithm>

#include "runtime/report/explanation.h"
#include "runtime/report/time_axis.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr std::string_view kTimelineStyle = R"(
.trace { font-size: 13px; margin: .8rem 0 .3rem; --tone: #7f9cc4 }
.c0 { --tone: #1fa9b5 } .c1 { --tone: #e3a52c } .c2 { --tone: #8d79d6 } .c3 { --tone: #57ad5c } .c4 { --tone: #4f8fe0 }
.c5 { --tone: #b98a63 } .c6 { --tone: #d47fc4 } .c7 { --tone: #a3ad35 } .c8 { --tone: #78909c } .c9 { --tone: #ee8f55 }
.legend { display: flex; flex-wrap: wrap; gap: 0 1rem; color: var(--faint) }
.legend span[class] { border-left: .8em solid var(--tone); padding-left: .35em; line-height: 1; align-self: center }
.row { display: grid; grid-template-columns: minmax(9rem, 40%) 1fr; line-height: 1.75; list-style: none }
.row:hover { background: var(--hover) } .row.offends { background: var(--wash) } .row.related, .row.decides { background: var(--soft) }
.label { padding-left: calc(var(--level) * var(--indent, .9em)); white-space: nowrap; overflow: hidden; text-overflow: ellipsis }
.label::before { content: ""; display: inline-block; width: 1.1em; color: var(--faint) }
summary.row > .label::before { content: "▸" } [open] > summary.row > .label::before { content: "▾" }
.label b { font-weight: 500; border-left: 3px solid var(--tone); padding-left: .4em } .label small { font-size: 11px }
[open] > summary .count { display: none } .gap .label { font-style: italic; color: var(--faint) }
.label mark { background: var(--bad); color: Canvas; border-radius: 50%; padding: 0 .42em; font: bold 11px system-ui }
.why { grid-column: 1 / -1; padding-left: calc(var(--level) * var(--indent, .9em) + 1.7em); font: 12px/1.6 ui-monospace, monospace }
.why em { font: 600 12px system-ui, sans-serif; color: var(--caution) } .offends .why em { color: var(--bad) }
.lane { position: relative; overflow: hidden; font-size: 11px; white-space: nowrap; color: var(--faint);
  background: linear-gradient(to right, var(--line) 1px, transparent 0) 0 0 / var(--step) 100% }
.lane > * { position: absolute; line-height: 22px; padding: 0 4px; text-decoration: none }
.lane i { top: 5px; height: 12px; min-width: 3px; margin-left: -1px; padding: 0; border-radius: 2px; background: var(--tone) }
.lane u { color: #111 } .gap .lane i { opacity: .3 } .lane .failed { box-shadow: inset 0 -3px var(--bad) }
.offends .lane i { outline: 2px solid var(--bad) }
.axis { position: sticky; top: 0; z-index: 1; background: Canvas; border-bottom: 1px solid var(--line); min-height: 22px }
@media (max-width: 44rem) { .trace { --indent: .4em } .label .service, .axis span span:nth-child(even) { display: none } }
)";

constexpr size_t kColours = 10;
constexpr size_t kNodesAroundMarks = 300;
// A browser stops nesting elements at some depth.
constexpr uint64_t kLevelsAbove = 20;
constexpr uint64_t kLevelsBelow = 20;
// Around a marked node, so many siblings on each side are in view. Around its ancestors, there are fewer.
constexpr size_t kNeighboursOfMark = 7;
constexpr size_t kNeighboursOfAncestor = 2;

std::string percent(int thousandths) { return concat(thousandths / 10, '.', thousandths % 10, '%'); }

// The nodes near the marks, which are indices. The first of them sets the levels that are shown.
std::vector<OutlineNode> nodes_around(std::vector<OutlineNode> nodes, const std::vector<size_t>& marks) {
  const size_t reach = kNodesAroundMarks / 2 / marks.size();
  const uint64_t depth = nodes[marks[0]].depth;
  std::vector<bool> kept(nodes.size());
  for (const size_t mark : marks) {
    const size_t from = mark - std::min(mark, reach);
    for (size_t at = from; at < std::min(nodes.size(), from + 2 * reach + 1); ++at)
      kept[at] = nodes[at].depth <= depth + kLevelsBelow;
  }
  nodes = with_gaps(std::move(nodes), std::move(kept));
  const uint64_t top = depth - std::min(depth, kLevelsAbove);
  std::erase_if(nodes, [top](const OutlineNode& node) { return node.depth < top; });
  return nodes;
}

}  // namespace

class Timelines::Drawing {
 public:
  Drawing(Timelines& owner, const Outline& outline, const std::vector<Mark>& marks, const ValuesText& values_text)
      : owner_(owner), values_text_(values_text), axis_(outline.nodes()) {
    std::vector<size_t> marked;
    for (const Mark& mark : marks) {
      const std::optional<size_t> found = outline.find(mark.event);
      if (found && roles_.emplace(outline.nodes()[*found].event, mark.role).second) marked.push_back(*found);
    }
    zoom(outline, marked);
    if (marked.empty()) marked.push_back(outline.nodes().size() - 1);
    nodes_ = nodes_around(outline.nodes(), marked);
  }

  std::string html() {
    const uint64_t top = nodes_[0].depth;
    const std::string rows = siblings_html(0, nodes_.size(), 0);
    std::string page = concat("<div class=trace style=\"--step:", percent(std::max(axis_.tick_distance(), 10)),
                              "\"><div class=legend>");
    for (const std::string& service : services_)
      append(page, "<span class=", colour_of(service), '>', markup_escaped(abridged(service)), "</span>");
    append(page, "<span>", axis_.caption(), top > 0 ? concat("; inside ", counted(top, "more call")) : "",
           "</span></div>\n<div class=\"row axis\"><span></span><span class=lane>");
    for (const auto& [point, text] : axis_.ticks()) {
      const int position = axis_.position_of(point);
      append(page, "<span style=\"left:", percent(position), "\">", position < 900 ? text : "", "</span>");
    }
    return concat(page, "</span></div>\n", rows, "</div>\n");
  }

 private:
  struct Subtree {
    size_t first;
    size_t end;
    bool is_marked;
  };

  // A plain event has no length, so its parent gives the scale.
  void zoom(const Outline& outline, const std::vector<size_t>& marked) {
    std::optional<TimeAxis::Extent> focus;
    for (const size_t mark : marked) {
      const bool is_alone = marked.size() == 1 && !outline.nodes()[mark].is_call;
      const std::optional<TimeAxis::Extent> own =
          axis_.extent_of(outline.nodes()[is_alone ? outline.parent_of(mark).value_or(mark) : mark]);
      if (own) focus = {std::min(own->from, focus.value_or(*own).from), std::max(own->to, focus.value_or(*own).to)};
    }
    if (focus) axis_.zoom_to({focus->from, axis_.is_clock() ? focus->to : std::max(focus->to, focus->from + 10)});
  }

  std::vector<Subtree> subtrees_in(size_t first, size_t end) const {
    std::vector<Subtree> subtrees;
    for (size_t at = first; at < end; ++at) {
      if (subtrees.empty() || nodes_[at].depth <= nodes_[subtrees.back().first].depth)
        subtrees.push_back({at, at, false});
      subtrees.back().end = at + 1;
      subtrees.back().is_marked |= role_of(nodes_[at]).has_value();
    }
    return subtrees;
  }

  std::string siblings_html(size_t first, size_t end, size_t level) {
    const std::vector<Subtree> siblings = subtrees_in(first, end);
    std::vector<bool> in_view(siblings.size());
    for (size_t at = 0; at < siblings.size(); ++at) {
      const size_t reach = role_of(nodes_[siblings[at].first]) ? kNeighboursOfMark : kNeighboursOfAncestor;
      if (siblings[at].is_marked)
        std::fill(in_view.begin() + (at - std::min(at, reach)),
                  in_view.begin() + std::min(siblings.size(), at + reach + 1), true);
    }
    const bool folds = std::ranges::any_of(siblings, &Subtree::is_marked);
    std::string html;
    for (size_t at = 0; at < siblings.size();) {
      size_t run_end = at;
      while (folds && run_end < siblings.size() && !in_view[run_end]) ++run_end;
      const bool is_folded = run_end > at + 2;
      if (is_folded)
        append(html, "<details>",
               row_html("summary", gap_for(siblings[at].first, siblings[run_end - 1].end), level, ""));
      for (run_end = std::max(run_end, at + 1); at < run_end; ++at) html += subtree_html(siblings[at], level);
      if (is_folded) html += "</details>";
    }
    return html;
  }

  std::string subtree_html(const Subtree& subtree, size_t level) {
    const OutlineNode& node = nodes_[subtree.first];
    if (subtree.end == subtree.first + 1) return row_html("div", node, level, "");
    const OutlineNode inside = gap_for(subtree.first + 1, subtree.end);
    const std::string count = concat(" <small class=count>+", with_commas(inside.dropped),
                                     inside.has_error ? ", with an error" : "", "</small>");
    std::string html =
        concat(subtree.is_marked ? "<details open>" : "<details>", row_html("summary", node, level, count));
    return concat(html, siblings_html(subtree.first + 1, subtree.end, level + 1), "</details>");
  }

  OutlineNode gap_for(size_t first, size_t end) const {
    OutlineNode gap = {.event = nodes_[first].event};
    for (size_t at = first; at < end; ++at) gap.absorb(nodes_[at]);
    return gap;
  }

  std::optional<Mark::Role> role_of(const OutlineNode& node) const {
    const auto found = roles_.find(node.event);
    return found != roles_.end() && !node.is_gap() ? std::optional(found->second) : std::nullopt;
  }

  std::string colour_of(const std::string& service) {
    if (service.empty()) return "";
    if (std::ranges::find(services_, service) == services_.end()) services_.push_back(service);
    return concat('c', owner_.colours_.emplace(service, owner_.colours_.size()).first->second % kColours);
  }

  std::string row_html(std::string_view tag, const OutlineNode& node, size_t level, std::string_view count) {
    constexpr std::string_view kClasses[] = {" offends", " related", " decides"};
    constexpr std::string_view kWords[] = {"offender", "related", "decided here"};
    const std::optional<Mark::Role> role = role_of(node);
    const std::string name = markup_escaped(node.name.empty() ? "(unnamed)" : printable(node.name));
    std::string values = node.is_gap() ? "" : values_text_(node);
    if (!node.message.empty()) append(values, values.empty() ? "" : "; ", printable(node.message));
    values = markup_escaped(values);
    std::string html = concat('<', tag, " class=\"row ", node.is_gap() ? "gap" : colour_of(node.service),
                              role ? kClasses[static_cast<size_t>(*role)] : "", "\" style=--level:", level);
    if (!node.is_gap())
      append(html, " title=\"", name, ", event ", node.event, values.empty() ? "" : ": ", values, '"');
    const std::string_view error = node.has_error ? "<mark>!</mark> " : "";
    html += "><span class=label>";
    if (node.is_gap()) {
      append(html, error, counted(node.dropped, "more node"), tag == "div" ? ", not shown" : "");
    } else {
      append(html, "<b>", error, name, "</b>", count);
      if (!node.service.empty())
        append(html, " <small class=service>", markup_escaped(abridged(node.service)), "</small>");
    }
    append(html, "</span><span class=lane>", bar_html(node), "</span>");
    if (role) append(html, "<span class=why><em>", kWords[static_cast<size_t>(*role)], "</em> ", values, "</span>");
    return concat(html, "</", tag, ">\n");
  }

  std::string bar_html(const OutlineNode& node) const {
    const std::optional<TimeAxis::Extent> extent = axis_.extent_of(node);
    if (!extent) return "";
    const int left = axis_.position_of(extent->from);
    const int right = axis_.position_of(extent->to);
    const std::string length = node.last_event == 0                           ? "no return"
                               : node.is_call && axis_.is_clock() && node.end ? duration_text(extent->length())
                                                                              : "";
    if (!axis_.shows(*extent))
      return left == 0 ? concat("<span>← ", length, "</span>") : concat("<span style=right:0>", length, " →</span>");
    std::string bar = concat("<i", node.has_error && !node.is_gap() ? " class=failed" : "",
                             " style=left:", percent(std::min(left, 996)), ";width:", percent(right - left), "></i>");
    if (length.empty()) return bar;
    if (right < 720) return concat(bar, "<span style=left:", percent(right), '>', length, "</span>");
    if (left > 280) return concat(bar, "<span style=right:", percent(1000 - left), '>', length, "</span>");
    return concat(bar, "<u style=left:", percent(left), '>', length, "</u>");
  }

  Timelines& owner_;
  const ValuesText& values_text_;
  TimeAxis axis_;
  std::map<uint64_t, Mark::Role> roles_;  // by the node's first event
  std::vector<OutlineNode> nodes_;
  std::vector<std::string> services_;
};

std::string_view Timelines::style() { return kTimelineStyle; }

std::string Timelines::draw(const Outline& outline, const std::vector<Mark>& marks, const ValuesText& values_text) {
  return outline.nodes().empty() ? "" : Drawing(*this, outline, marks, values_text).html();
}

}  // namespace nwp::runtime
