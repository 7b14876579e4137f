#include "runtime/readers/spans/feeder.h"

#include <algorithm>
#include <bit>
#include <set>

namespace nwp::runtime {
namespace {

Place place_of(const SpanTree::Node& node) { return std::bit_cast<Place>(node.span); }

}  // namespace

SpanFeeder::SpanFeeder(const Fields& fields, const Rows& rows, const SpanIds& ids)
    : fields_(fields),
      rows_(rows),
      ids_(ids),
      id_(fields.with_key("id")),
      time_(fields.with_key("time")),
      end_(fields.with_key("end")),
      kind_(fields.with_key("kind")),
      error_(fields.with_key("error")),
      trace_id_field_(fields.with_key(kTraceIdKey)),
      parent_id_(fields.with_key(kParentIdKey)),
      values_(fields.size()) {}

void SpanFeeder::feed(const SpanTree& tree, std::string_view trace_id, TraceSink& trace) {
  trace_id_ = trace_id;
  loaded_ = SpanTree::kNone;
  events_.clear();
  open_.assign(1, {SpanTree::kNone, tree.first_root(), 0});
  for (;;) {
    OpenSpan& top = open_.back();
    const uint32_t child = top.next_child;
    if (events_.size() > top.events_below &&
        (child == SpanTree::kNone || events_.back()->time <= tree[child].span->start)) {
      loaded_ = SpanTree::kNone;
      clear(values_);
      rows_.overlay(events_.back()->row(), values_.data());
      set_time(time_, events_.back()->time, time_digits_);
      events_.pop_back();
      trace.feed(EventKind::Event, values_.data(), place_of(tree[top.node]));
    } else if (child != SpanTree::kNone) {
      top.next_child = tree[child].next_sibling;
      enter(tree, child, trace);
    } else if (top.node != SpanTree::kNone) {
      if (loaded_ != top.node) load_span(tree, top.node);
      set_time(time_, tree[top.node].span->end, time_digits_);
      trace.feed(EventKind::Return, values_.data(), place_of(tree[top.node]));
      open_.pop_back();
    } else {
      return;
    }
  }
}

void SpanFeeder::enter(const SpanTree& tree, uint32_t node, TraceSink& trace) {
  open_.push_back({node, tree[node].first_child, events_.size()});
  load_span(tree, node);
  if (tree[node].span->events != nullptr || tree[node].later_report != SpanTree::kNone) queue_events(tree, node);
  set_time(time_, tree[node].span->start, time_digits_);
  trace.feed(EventKind::Call, values_.data(), place_of(tree[node]));
}

void SpanFeeder::queue_events(const SpanTree& tree, uint32_t node) {
  const size_t below = events_.size();
  const auto add = [this](const SpanRecord& report) {
    for (const SpanEvent* event = report.events; event != nullptr; event = event->next) events_.push_back(event);
  };
  // Both lists run from the latest to the earliest, as the queue does.
  for (uint32_t later = tree[node].later_report; later != SpanTree::kNone; later = tree[later].later_report) {
    add(*tree[later].span);
  }
  add(*tree[node].span);
  if (tree[node].later_report != SpanTree::kNone) {
    // A span that was reported twice has its annotations and tags twice.
    std::set<std::pair<int64_t, std::string_view>> seen;
    const auto repeated = [&](const SpanEvent* event) {
      return !seen.emplace(event->time, rows_.whole(event->row())).second;
    };
    const auto kept = std::remove_if(events_.rbegin(), events_.rend() - below, repeated);
    events_.erase(events_.begin() + below, kept.base());
  }
  const auto later = [](const SpanEvent* a, const SpanEvent* b) {
    return std::pair(a->source, a->time) > std::pair(b->source, b->time);
  };
  if (!std::is_sorted(events_.begin() + below, events_.end(), later)) {
    std::stable_sort(events_.begin() + below, events_.end(), later);
  }
}

void SpanFeeder::load_span(const SpanTree& tree, uint32_t node) {
  loaded_ = node;
  const SpanRecord& span = *tree[node].span;
  Value* values = values_.data();
  clear(values_);
  if (reads_ids_) [[unlikely]] {
    offer(trace_id_field_, trace_id_);
    if (span.parent != SpanId{}) offer(parent_id_, parent_text_ = ids_.text_of(span.parent));
  }
  for (const Resource* around = span.resource; around != nullptr; around = around->outer) {
    if (around->row != nullptr) rows_.overlay(around->row, values);
  }
  for (uint32_t later = tree[node].later_report; later != SpanTree::kNone; later = tree[later].later_report) {
    rows_.overlay(tree[later].span->row(), values);
  }
  rows_.overlay(tree[node].span->row(), values);
  if (!id_.empty()) fields_.convert(id_, Scalar::of(id_text_ = ids_.text_of(span.id)), values);
  if (!kind_.empty()) fields_.convert(kind_, Scalar::of(name_of(span.kind)), values);
  for (const uint32_t field : error_) {
    values[field] = {.integer = span.error ? 1 : 0, .present = 1};
    if (fields_[field].type != FieldType::Bool) fields_.convert(field, Scalar::of_bool(span.error), values[field]);
  }
  set_time(end_, span.end, end_digits_);
}

void SpanFeeder::offer(Fields::Indices fields, std::string_view text) {
  for (const uint32_t field : fields) fields_.try_convert(field, Scalar::of(text), values_[field]);
}

inline void SpanFeeder::set_time(Fields::Indices fields, int64_t time, std::string& digits) {
  if (time != kNoTime) return fields_.convert(fields, time, digits, values_.data());
  for (const uint32_t field : fields) values_[field].present = 0;
}

}  // namespace nwp::runtime
