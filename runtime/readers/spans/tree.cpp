#include "runtime/readers/spans/tree.h"

#include <algorithm>
#include <bit>
#include <chrono>
#include <utility>

namespace nwp::runtime {
namespace {

// How many of Zipkin's reports with one id are compared with a further one, which keeps the cost linear.
constexpr int kMostCompared = 64;

const Endpoint* endpoint_of(const SpanRecord& span) {
  return span.resource != nullptr ? span.resource->endpoint : nullptr;
}

bool endpoints_conflict(const SpanRecord& first, const SpanRecord& second) {
  const Endpoint* one = endpoint_of(first);
  const Endpoint* other = endpoint_of(second);
  return one != nullptr && other != nullptr &&
         !std::ranges::equal(one->parts, other->parts,
                             [](std::string_view a, std::string_view b) { return a.empty() || b.empty() || a == b; });
}

// A service counts for more than all the other parts.
int detail_of(const Endpoint* endpoint) {
  if (endpoint == nullptr) return 0;
  return static_cast<int>(Endpoint::kParts - std::ranges::count(endpoint->parts, "")) +
         (endpoint->parts[Endpoint::kService].empty() ? 0 : int{Endpoint::kParts});
}

// Some SDKs cut a start to the millisecond and add the true duration, so spans that followed one another seem to
// overlap by up to that much.
bool surely_overlap(const SpanRecord& first, const SpanRecord& second) {
  constexpr int64_t kMillisecond = 1'000'000;
  if (second.start == kNoTime || second.start >= first.end) return false;
  const bool cut = first.start % kMillisecond == 0 && second.start % kMillisecond == 0;
  return !cut || static_cast<uint64_t>(first.end) - static_cast<uint64_t>(second.start) >= kMillisecond;
}

}  // namespace

// No choice of ids can make the table slow if its multiplier is not known in advance.
SpanTree::SpanTree(const Fields& fields, const Rows& rows)
    : fields_(fields),
      rows_(rows),
      multiplier_(std::chrono::steady_clock::now().time_since_epoch().count() * 0x9E3779B97F4A7C15 | 1) {}

[[gnu::always_inline]] inline uint32_t& SpanTree::slot_of(SpanId id) {
  const uint64_t mixed = id.value * multiplier_;
  size_t slot = (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15 >> (64 - std::countr_zero(table_.size()));
  while (table_[slot] != 0 && holders_[table_[slot]].id != id) slot = (slot + 1) & (table_.size() - 1);
  return table_[slot];
}

[[gnu::always_inline]] inline SpanTree::Holders& SpanTree::holders_of(SpanId id) {
  uint32_t& slot = slot_of(id);
  if (slot != 0) return holders_[slot];
  slot = holders_.size();
  Holders& added = holders_.emplace_back();
  added.id = id;
  return added;
}

[[gnu::flatten]] void SpanTree::build(SpanRecord* latest) {
  size_t count = 0;
  for (const SpanRecord* report = latest; report != nullptr; report = report->next) ++count;
  nodes_.assign(count, {});
  spans_.clear();
  if (!contents_.empty()) contents_ = decltype(contents_)();
  oddities_ = {};
  // A sparse table is faster, unless it is large.
  table_.assign(std::bit_ceil(count < 1024 ? 16 * count : 2 * count), 0);
  holders_.assign(1, {});
  for (SpanRecord* report = latest; report != nullptr; report = report->next) {
    nodes_[--count].span = report;
    if (is_zipkin_client(count)) holders_of(report->id).any = count;
  }
  for (uint32_t node = 0; node < nodes_.size(); ++node) index(node);
  for (const uint32_t node : spans_) {
    SpanRecord& span = *nodes_[node].span;
    const bool known = span.start != kNoTime && span.end != kNoTime;
    if (span.end_is_duration && (!known || __builtin_add_overflow(span.start, span.end, &span.end))) span.end = kNoTime;
    if (span.end != kNoTime && span.end < span.start) ++oddities_.negative_durations;
    find_parent(node);
  }
  break_cycles();
  // Siblings that follow one another are written in that order, so most traces need no sorting.
  reorder(spans_);
  if (!compare_neighbours()) sort_siblings();
}

[[gnu::noinline]] void SpanTree::sort_siblings() {
  std::sort(spans_.begin(), spans_.end(), [this](uint32_t a, uint32_t b) { return starts_before(a, b); });
  reorder(spans_);
  compare_neighbours();
}

void SpanTree::reorder(const std::vector<uint32_t>& order) {
  first_root_ = kNone;
  for (Node& node : nodes_) node.first_child = kNone;
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    Node& child = nodes_[*node];
    child.next_sibling = std::exchange(child.parent == kNone ? first_root_ : nodes_[child.parent].first_child, *node);
  }
}

// Returns false if siblings are out of order.
bool SpanTree::compare_neighbours() {
  oddities_.roots = oddities_.overlaps = 0;
  oddities_.has_ties = false;
  for (const uint32_t index : spans_) {
    const Node& node = nodes_[index];
    oddities_.roots += node.parent == kNone ? 1 : 0;
    if (node.next_sibling == kNone) continue;
    const SpanRecord& next = *nodes_[node.next_sibling].span;
    if (next.start < node.span->start) return false;
    oddities_.has_ties |= next.start == node.span->start;
    oddities_.overlaps += surely_overlap(*node.span, next) ? 1 : 0;
  }
  return true;
}

bool SpanTree::is_zipkin_client(uint32_t node) const {
  return nodes_[node].span->from_zipkin && nodes_[node].span->kind == SpanKind::Client;
}

void SpanTree::index(uint32_t node) {
  SpanRecord& span = *nodes_[node].span;
  Holders& holders = holders_of(span.id);
  if (holders.any == kNone) holders.any = node;
  // Older tracers share an id without saying so.
  span.shared |= span.from_zipkin && span.kind == SpanKind::Server && is_zipkin_client(holders.any);
  uint32_t& holder = span.shared ? holders.shared : holders.first;
  if (holder == kNone) {
    holder = node;
  } else if (span.from_zipkin && nodes_[holder].span->from_zipkin) {
    if (merge_with_holder(holder, node)) return;
    // Several servers may answer one client.
    if (!span.shared) ++oddities_.shared_ids;
  } else if (is_repeat(holder, node)) {
    ++oddities_.repeats;
    return;
  } else {
    ++oddities_.shared_ids;
  }
  spans_.push_back(node);
}

[[gnu::noinline]] bool SpanTree::is_repeat(uint32_t holder, uint32_t node) {
  // No holder is its own next, which leaves this as the mark of one whose content is known.
  if (std::exchange(nodes_[holder].next_holder, holder) != holder) contents_.insert(content_of(*nodes_[holder].span));
  return !contents_.insert(content_of(*nodes_[node].span)).second;
}

// All that the rules can see of a span, however its attributes were ordered.
std::string SpanTree::content_of(const SpanRecord& span) const {
  const uint64_t end = static_cast<uint64_t>(span.end) + (span.end_is_duration ? static_cast<uint64_t>(span.start) : 0);
  std::string content =
      concat(uint64_t{span.id.value}, span.id.named() ? '!' : ' ', uint64_t{span.parent.value}, ' ', span.start, ' ',
             end, ' ', std::max(1, static_cast<int>(span.kind)), span.error ? '!' : ' ');
  std::vector<Value> values(fields_.size());
  for (const Resource* around = span.resource; around != nullptr; around = around->outer) {
    if (around->row != nullptr) rows_.overlay(around->row, values.data());
  }
  rows_.overlay(span.row(), values.data());
  const size_t start = content.size();
  content.resize(start + rows_.size_of(values.data()));
  rows_.pack(values.data(), &content[start]);
  std::vector<std::string> events;
  for (const SpanEvent* event = span.events; event != nullptr; event = event->next) {
    events.push_back(concat(event->time, ' ', rows_.whole(event->row())));
  }
  std::ranges::sort(events);
  for (const std::string& event : events) content += event;
  return content;
}

// Zipkin merges the reports of an id whose endpoints do not conflict. Any other report becomes a holder itself.
[[gnu::noinline]] bool SpanTree::merge_with_holder(uint32_t holder, uint32_t report) {
  for (int left = kMostCompared; left > 0; --left) {
    bool conflict = false;
    for (uint32_t part = holder; part != kNone && left > 0 && !conflict; part = nodes_[part].later_report, --left) {
      conflict = endpoints_conflict(*nodes_[part].span, *nodes_[report].span);
    }
    if (!conflict) {
      merge(holder, report);
      return true;
    }
    uint32_t& next = nodes_[holder].next_holder;
    if (next == kNone || next == holder) {
      next = report;
      return false;
    }
    holder = next;
  }
  return false;
}

void SpanTree::merge(uint32_t into, uint32_t report) {
  ++oddities_.merged;
  SpanRecord& span = *nodes_[into].span;
  SpanRecord& more = *nodes_[report].span;
  if (span.start == kNoTime) span.start = more.start;
  if (span.end == kNoTime) span.end = more.end;
  if (detail_of(endpoint_of(more)) > detail_of(endpoint_of(span))) std::swap(span.resource, more.resource);
  if (!span.parent.present()) span.parent = more.parent;
  if (span.kind == SpanKind::Unspecified) span.kind = more.kind;
  span.error |= more.error;
  nodes_[report].later_report = std::exchange(nodes_[into].later_report, report);
}

void SpanTree::find_parent(uint32_t node) {
  const SpanRecord& span = *nodes_[node].span;
  uint32_t& parent = nodes_[node].parent;
  if (span.shared) parent = holders_of(span.id).first;
  if (parent != kNone || !span.parent.present()) return;
  const Holders& holders = holders_[slot_of(span.parent)];
  parent = holders.shared != kNone ? nearest_holder(holders, span) : holders.first;
  // Some exporters write zeros for no parent.
  if (parent == kNone && span.parent != SpanId{}) ++oddities_.missing_parents;
}

// Of the two sides of a call in Zipkin, the parent is the one at the child's endpoint, or else in its service. Failing
// both, it is the server.
[[gnu::noinline]] uint32_t SpanTree::nearest_holder(const Holders& holders, const SpanRecord& child) const {
  const Endpoint* own = endpoint_of(child);
  if (own == nullptr) return holders.shared;
  uint32_t nearest = holders.shared;
  int best = 0;
  const auto consider = [&](uint32_t holder) {
    const Endpoint* other = endpoint_of(*nodes_[holder].span);
    const bool same_service = other != nullptr && other->parts[Endpoint::kService] == own->parts[Endpoint::kService];
    const int nearness = same_service && std::ranges::equal(other->parts, own->parts) ? 2 : same_service ? 1 : 0;
    if (nearness > best) nearest = holder;
    best = std::max(best, nearness);
  };
  uint32_t server = holders.shared;
  for (int left = kMostCompared; server != kNone && left > 0; server = nodes_[server].next_holder, --left)
    consider(server);
  if (holders.first != kNone) consider(holders.first);
  return nearest;
}

void SpanTree::break_cycles() {
  for (const uint32_t start : spans_) {
    uint32_t node = start;
    for (; node != kNone && nodes_[node].visit == kNone; node = nodes_[node].parent) nodes_[node].visit = start;
    if (node == kNone || nodes_[node].visit != start) continue;
    uint32_t earliest = node;
    for (uint32_t other = nodes_[node].parent; other != node; other = nodes_[other].parent) {
      if (starts_before(other, earliest)) earliest = other;
    }
    nodes_[earliest].parent = kNone;
    ++oddities_.cycles;
  }
}

bool SpanTree::starts_before(uint32_t a, uint32_t b) const {
  const int64_t first = nodes_[a].span->start;
  const int64_t second = nodes_[b].span->start;
  return first != second ? first < second : a < b;
}

}  // namespace nwp::runtime
