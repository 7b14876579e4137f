#include "runtime/readers/spans/tree.h"

#include <algorithm>
#include <bit>
#include <chrono>
#include <utility>

namespace nwp::runtime {

// No choice of ids can make the table slow if its multiplier is not known in advance.
SpanTree::SpanTree(const SpanIds& ids, Sink& sink)
    : ids_(ids),
      sink_(sink),
      multiplier_(std::chrono::steady_clock::now().time_since_epoch().count() * 0x9E3779B97F4A7C15 | 1) {}

void SpanTree::build(SpanRecord* latest) {
  size_t count = 0;
  for (const SpanRecord* report = latest; report != nullptr; report = report->next) ++count;
  nodes_.assign(count, {});
  spans_.clear();
  // A sparse table is faster, unless it is large.
  table_.assign(std::bit_ceil(count < 1024 ? 4 * count : count + count / 2), {});
  for (SpanRecord* report = latest; report != nullptr; report = report->next) {
    nodes_[--count].span = report;
    if (is_zipkin_client(count)) holders_of(report->id).any = count;
  }
  for (uint32_t node = 0; node < nodes_.size(); ++node) index(node);
  for (const uint32_t node : spans_) {
    SpanRecord& span = *nodes_[node].span;
    const bool known = span.start != kNoTime && span.end != kNoTime;
    if (span.end_is_duration && (!known || __builtin_add_overflow(span.start, span.end, &span.end))) span.end = kNoTime;
    if (span.end != kNoTime && span.end < span.start) sink_.note(Note::NegativeDuration);
    find_parent(node);
  }
  break_cycles();
  std::sort(spans_.begin(), spans_.end(), [this](uint32_t a, uint32_t b) {
    return nodes_[a].span->start != nodes_[b].span->start ? nodes_[a].span->start < nodes_[b].span->start
                                                          : starts_before(a, b);
  });
  first_root_ = kNone;
  for (auto node = spans_.rbegin(); node != spans_.rend(); ++node) {
    Node& child = nodes_[*node];
    child.next_sibling = std::exchange(child.parent == kNone ? first_root_ : nodes_[child.parent].first_child, *node);
    if (child.next_sibling == kNone) continue;
    const int64_t next_start = nodes_[child.next_sibling].span->start;
    sink_.note(Note::OverlappingSiblings, next_start != kNoTime && next_start < child.span->end ? 1 : 0);
  }
}

SpanTree::Holders& SpanTree::holders_of(SpanId id) {
  const uint64_t mixed = id.value * multiplier_;
  size_t slot = (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15 >> (64 - std::countr_zero(table_.size()));
  while (table_[slot].any != kNone && nodes_[table_[slot].any].span->id != id) slot = (slot + 1) & (table_.size() - 1);
  return table_[slot];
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
    return merge(holder, node);
  } else {
    sink_.note(Note::SharedId);
  }
  spans_.push_back(node);
}

void SpanTree::merge(uint32_t into, uint32_t report) {
  sink_.note(Note::MergedReport);
  SpanRecord& span = *nodes_[into].span;
  const SpanRecord& more = *nodes_[report].span;
  if (span.start == kNoTime) span.start = more.start;
  if (span.end == kNoTime) span.end = more.end;
  if (span.resource == nullptr) span.resource = more.resource;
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
  const Holders& holders = holders_of(span.parent);
  parent = holders.shared != kNone ? holders.shared : holders.first;
  // Some exporters write zeros for no parent.
  if (parent == kNone && span.parent != SpanId{}) sink_.note(Note::MissingParent);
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
    sink_.note(Note::ParentCycle);
  }
}

bool SpanTree::starts_before(uint32_t a, uint32_t b) const {
  const SpanRecord& first = *nodes_[a].span;
  const SpanRecord& second = *nodes_[b].span;
  if (first.start != second.start) return first.start < second.start;
  return first.id != second.id ? ids_.less(first.id, second.id) : a < b;
}

}  // namespace nwp::runtime
