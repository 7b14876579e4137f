#include "runtime/report/excerpt.h"

#include <algorithm>

#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr size_t kLongestRecordedText = 100;

std::string_view recorded_text(const Value& value) {
  return value.present != 0 ? utf8_prefix({value.text, value.size}, kLongestRecordedText) : "";
}

FieldValue recorded_value(uint64_t field, FieldType type, const Value& value, bool of_return) {
  switch (type) {
    case FieldType::Bool:
      return {field, of_return, value.integer != 0};
    case FieldType::Int:
      return {field, of_return, value.integer};
    case FieldType::Bits:
      return {field, of_return, value.bits};
    case FieldType::Float:
      return {field, of_return, value.real};
    default:
      return {field, of_return, std::string(recorded_text(value)), value.size > kLongestRecordedText};
  }
}

}  // namespace

void record_values(Array<FieldInfo> fields, EventKind kind, const Value* values, RecordedEvent& event) {
  event.kind = kind;
  event.name = recorded_text(values[0]);
  event.values.clear();
  for (uint64_t field = 1; field < fields.size; ++field) {
    if (values[field].present == 0) continue;
    event.values.push_back(recorded_value(field, fields[field].type, values[field], kind == EventKind::Return));
  }
}

void Recorder::record(EventKind kind, const Value* values) {
  if (ring_.size() < kEventsBefore) ring_.emplace_back();
  RecordedEvent& event = ring_[events_ % kEventsBefore];
  event.number = event.node = ++events_;
  if (kind == EventKind::Return && !open_.empty()) {
    event.node = open_.back();
    open_.pop_back();
  }
  event.depth = open_.size();
  if (kind == EventKind::Call) open_.push_back(events_);
  record_values(fields_, kind, values, event);
  for (const Growing& growing : growing_) growing.excerpt->push_back(event);
  std::erase_if(growing_, [this](const Growing& growing) { return growing.until == events_; });
}

std::shared_ptr<const Excerpt> Recorder::take_excerpt() {
  auto excerpt = std::make_shared<Excerpt>(ring_);
  if (!ring_.empty()) std::rotate(excerpt->begin(), excerpt->begin() + events_ % ring_.size(), excerpt->end());
  growing_.push_back({excerpt, events_ + kEventsAfter});
  return excerpt;
}

}  // namespace nwp::runtime
