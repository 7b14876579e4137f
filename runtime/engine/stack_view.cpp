#include "runtime/engine/stack_view.h"

#include <algorithm>

#include "runtime/engine/shown.h"

namespace nwp::runtime {

Value StackView::kept(uint64_t depth, uint64_t field) const {
  const KeptField& place = program_.code->own[field];
  if (place.value == 0) return {};
  const auto& value = *reinterpret_cast<const Kept*>(frame(depth) + place.value);
  Value result{{}, value.size, value.present};
  if (program_.fields[field].type != FieldType::String) {
    result.bits = value.words[0];
  } else if (value.size <= Kept::kInlineBytes) {
    result.text = reinterpret_cast<const char*>(value.words);
  } else {
    result.text = reinterpret_cast<const KeptBuffer*>(frame(depth) + place.buffer)->data;
  }
  return result;
}

CallPath StackView::path(uint64_t depth) const {
  CallPath path{.omitted = depth - std::min(depth, kListedCalls)};
  path.calls.reserve(depth - path.omitted);
  for (uint64_t at = path.omitted + 1; at <= depth; ++at) {
    const auto& header = *reinterpret_cast<const FrameHeader*>(frame(at));
    path.calls.push_back({shown_text(kept(at, 0)), header.event, header.place});
  }
  return path;
}

CallPath StackView::path_with_values(const PropertyInfo& property) const {
  CallPath open = path(depth());
  if (std::ranges::none_of(property.parts,
                           [](const RulePart& part) { return (part.reads_parent | part.reads_ancestors) != 0; }))
    return open;
  for (size_t at = 0; at < open.calls.size(); ++at)
    open.calls[at].values = kept_values(property, open.omitted + at + 1);
  return open;
}

std::vector<FieldValue> StackView::kept_values(const PropertyInfo& property, uint64_t depth) const {
  std::vector<FieldValue> values;
  for (const uint64_t field : property.fields) {
    const Value value = kept(depth, field);
    if (value.present != 0) values.push_back(field_value(field, program_.fields[field].type, value, false));
  }
  return values;
}

void StackView::add_values(const PropertyInfo& property, const Value* values, bool of_return, Offender& node) const {
  for (const uint64_t field : property.fields) {
    if (values[field].present == 0) continue;
    node.values.push_back(field_value(field, program_.fields[field].type, values[field], of_return));
  }
}

Offender StackView::call(const PropertyInfo& property, uint64_t depth, const Value* returned) const {
  const auto& header = *reinterpret_cast<const FrameHeader*>(frame(depth));
  Offender node{
      .event = header.event, .place = header.place, .name = shown_text(kept(depth, 0)), .ancestors = path(depth - 1)};
  node.values = kept_values(property, depth);
  if (returned != nullptr) add_values(property, returned, true, node);
  return node;
}

Offender StackView::leaf(const PropertyInfo& property, const Value* values, bool is_return, Place place) const {
  Offender node{.event = core_.events, .place = place, .name = shown_text(values[0]), .ancestors = path(depth())};
  add_values(property, values, is_return, node);
  return node;
}

}  // namespace nwp::runtime
