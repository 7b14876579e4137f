#include "runtime/report/outline.h"

#include <algorithm>

#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestKeptText = 100;

constexpr FieldInfo unread_field(std::string_view name, std::string_view key, FieldType type) {
  return {{{name.begin(), name.size()}}, {{key.begin(), key.size()}}, type, 0};
}

constexpr FieldInfo kTime = unread_field("time", "time", FieldType::Int);
constexpr FieldInfo kService = unread_field("service", "service", FieldType::String);
constexpr FieldInfo kError = unread_field("error", "error", FieldType::Bool);
constexpr FieldInfo kMessage = unread_field("status_message", "otel.status_description", FieldType::String);

std::optional<size_t> index_of(Array<FieldInfo> fields, const FieldInfo& wanted) {
  const FieldInfo* found = std::ranges::find_if(fields, [&](const FieldInfo& field) {
    return field.name.view() == wanted.name.view() && field.type == wanted.type;
  });
  return found != fields.end() ? std::optional<size_t>(found - fields.begin()) : std::nullopt;
}

std::string kept_text(const Value& value) {
  return std::string(value.present != 0 ? utf8_prefix({value.text, value.size}, kLongestKeptText) : "");
}

FieldValue kept_value(uint64_t field, FieldType type, const Value& value, bool of_return) {
  switch (type) {
    case FieldType::Bool:
      return {field, of_return, value.integer != 0};
    case FieldType::Int:
      return {field, of_return, value.integer};
    case FieldType::Bits:
      return {field, of_return, value.bits};
    case FieldType::Float:
      return {field, of_return, value.real};
    case FieldType::String:
      break;
  }
  return {field, of_return, kept_text(value), value.size > kLongestKeptText};
}

}  // namespace

std::vector<FieldInfo> with_timeline_fields(Array<FieldInfo> fields) {
  std::vector<FieldInfo> all(fields.begin(), fields.end());
  for (const FieldInfo& field : {kTime, kService, kError, kMessage}) {
    if (!index_of(fields, field)) all.push_back(field);
  }
  return all;
}

std::vector<FieldValue> values_of_event(Array<FieldInfo> fields, EventKind kind, const Value* values) {
  std::vector<FieldValue> kept;
  for (uint64_t field = 1; field < fields.size; ++field) {
    if (values[field].present == 0 || fields[field].used == 0) continue;
    kept.push_back(kept_value(field, fields[field].type, values[field], kind == EventKind::Return));
  }
  return kept;
}

std::string name_of_event(const Value* values) { return kept_text(values[0]); }

void OutlineNode::absorb(const OutlineNode& node) {
  dropped += std::max<uint64_t>(node.dropped, 1);
  last_event = std::max({last_event, node.event, node.last_event});
  if (!start || (node.start && node.start < start)) start = node.start;
  end = std::max({end, node.start, node.end});
  has_error |= node.has_error;
}

std::vector<OutlineNode> with_gaps(std::vector<OutlineNode> nodes, std::vector<bool> kept) {
  // Going backwards, the next node that is less deep than a kept one is its parent.
  uint64_t needed_below = 0;
  for (size_t at = nodes.size(); at-- > 0;) {
    kept[at] = !nodes[at].is_gap() && (kept[at] || nodes[at].depth < needed_below);
    if (kept[at]) needed_below = nodes[at].depth;
  }
  std::vector<OutlineNode> result;
  for (size_t at = 0; at < nodes.size(); ++at) {
    OutlineNode& node = nodes[at];
    if (kept[at]) {
      result.push_back(std::move(node));
      continue;
    }
    if (result.empty() || !result.back().is_gap() || result.back().depth > node.depth)
      result.push_back({.event = node.event, .depth = node.depth});
    result.back().absorb(node);
  }
  return result;
}

Outline::Outline(Array<FieldInfo> fields)
    : fields_(fields),
      time_(index_of(fields, kTime)),
      service_(index_of(fields, kService)),
      error_(index_of(fields, kError)),
      message_(index_of(fields, kMessage)) {}

void Outline::feed(EventKind kind, const Value* values, Place /*place*/) {
  ++events_;
  if (kind == EventKind::Return && !open_.empty()) {
    describe(nodes_[open_.back()], kind, values);
    return open_.pop_back();
  }
  if (nodes_.size() >= prune_at_) prune();
  nodes_.push_back(
      {.event = events_, .depth = open_.size(), .name = name_of_event(values), .is_call = kind == EventKind::Call});
  describe(nodes_.back(), kind, values);
  if (kind == EventKind::Call) open_.push_back(nodes_.size() - 1);
}

void Outline::describe(OutlineNode& node, EventKind kind, const Value* values) const {
  const auto value_of = [values](std::optional<size_t> field) {
    return field && values[*field].present != 0 ? &values[*field] : nullptr;
  };
  if (kind != EventKind::Call) node.last_event = events_;
  if (const Value* time = value_of(time_)) {
    if (node.event == events_) node.start = time->integer;
    if (kind != EventKind::Call) node.end = time->integer;
  }
  if (const Value* service = value_of(service_)) node.service = kept_text(*service);
  if (const Value* error = value_of(error_)) node.has_error |= error->integer != 0;
  if (const Value* message = value_of(message_)) node.message = kept_text(*message);
  std::ranges::move(values_of_event(fields_, kind, values), std::back_inserter(node.values));
}

bool Outline::is_near_pin(uint64_t event) const {
  const auto pin = pins_.lower_bound(event - std::min(event, kEventsAroundPin));
  return pin != pins_.end() && *pin <= event + kEventsAroundPin;
}

void Outline::prune() {
  std::vector<bool> kept(nodes_.size());
  for (size_t at = 0; at < nodes_.size(); ++at) {
    const OutlineNode& node = nodes_[at];
    kept[at] = at + kLatestNodes >= nodes_.size() || is_near_pin(node.event) || pins_.contains(node.last_event);
  }
  nodes_ = with_gaps(std::move(nodes_), std::move(kept));
  prune_at_ = 2 * nodes_.size();
  open_.clear();
  for (size_t at = 0; at < nodes_.size(); ++at) {
    if (nodes_[at].last_event == 0) open_.push_back(at);
  }
}

std::optional<size_t> Outline::find(uint64_t event) const {
  const auto found = std::ranges::find_if(nodes_, [event](const OutlineNode& node) { return node.has_event(event); });
  return event != 0 && found != nodes_.end() ? std::optional<size_t>(found - nodes_.begin()) : std::nullopt;
}

std::optional<size_t> Outline::parent_of(size_t node) const {
  for (size_t at = node; at-- > 0;) {
    if (nodes_[at].depth < nodes_[node].depth) return at;
  }
  return std::nullopt;
}

std::vector<size_t> Outline::children_of(std::optional<size_t> parent) const {
  const uint64_t depth = parent ? nodes_[*parent].depth + 1 : 0;
  std::vector<size_t> children;
  for (size_t at = parent ? *parent + 1 : 0; at < nodes_.size() && nodes_[at].depth >= depth; ++at) {
    if (nodes_[at].depth == depth) children.push_back(at);
  }
  return children;
}

}  // namespace nwp::runtime
