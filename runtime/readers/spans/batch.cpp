#include "runtime/readers/spans/batch.h"

#include <bit>

namespace nwp::runtime {

SpanBatch::SpanBatch(const Fields& fields, const Rows& rows)
    : rows_(rows),
      width_(fields.size()),
      time_(fields.with_key("time")),
      end_(fields.with_key("end")),
      kind_(fields.with_key("kind")),
      error_(fields.with_key("error")),
      of_resource_(width_) {
  const auto have_type = [&](Fields::Indices some, FieldType type) {
    return std::ranges::all_of(some, [&](uint32_t field) { return fields[field].type == type; });
  };
  has_plain_fields_ = have_type(time_, FieldType::Int) && have_type(end_, FieldType::Int) &&
                      have_type(kind_, FieldType::String) && have_type(error_, FieldType::Bool) &&
                      fields.with_key("id").empty() && fields.with_key(kTraceIdKey).empty() &&
                      fields.with_key(kParentIdKey).empty();
}

// A step of the walk is twice a node's number for its call, and one more for its return.
void SpanBatch::walk(const SpanTree& tree) {
  static_assert(static_cast<int>(EventKind::Call) == 0 && static_cast<int>(EventKind::Return) == 1);
  uint32_t step = 2 * tree.first_root();
  for (uint32_t position = 0; position < count_; ++position) {
    const SpanTree::Node& node = tree[step / 2];
    kinds_[position] = static_cast<EventKind>(step & 1);
    places_[position] = std::bit_cast<Place>(node.span);
    positions_[step] = position;
    const auto choose = [](uint32_t mask, uint32_t chosen, uint32_t otherwise) {
      return otherwise ^ (mask & (chosen ^ otherwise));
    };
    const uint32_t if_return = -(step & 1);
    const uint32_t called_next = choose(if_return, node.next_sibling, node.first_child);
    const uint32_t returns_next = choose(if_return, 2 * node.parent + 1, step + 1);
    step = choose(static_cast<int32_t>(called_next) >> 31, returns_next, 2 * called_next);
  }
}

void SpanBatch::load_resource(const Resource* resource) {
  clear(of_resource_);
  for (; resource != nullptr; resource = resource->outer) {
    if (resource->row != nullptr) rows_.overlay(resource->row, of_resource_.data());
  }
}

bool SpanBatch::load(const SpanTree& tree) {
  count_ = 2 * tree.spans().size();
  if (!has_plain_fields_ || count_ == 0 || count_ * width_ > kMostValues || tree.size() != tree.spans().size())
    return false;
  if (kinds_.size() < count_) {
    kinds_.resize(count_);
    places_.resize(count_);
    positions_.resize(count_);
    values_.resize(count_ * width_);
  }
  walk(tree);
  const size_t width = width_;
  const auto copy_row = [width](const Value* from, Value* to) {
    // As a loop, since these few bytes are not worth a call of memcpy.
    for (size_t field = 0; field < width; ++field) {
      to[field] = from[field];
      asm("");
    }
  };
  const auto set_time = [](Fields::Indices fields, int64_t time, Value* values) {
    for (const uint32_t field : fields) values[field] = {.integer = time, .present = time != kNoTime ? 1U : 0U};
  };
  for (uint32_t node = 0; node < tree.size(); ++node) {
    const SpanRecord& span = *tree[node].span;
    if (span.events != nullptr) return false;
    if (node == 0 || span.resource != tree[node - 1].span->resource) load_resource(span.resource);
    Value* call = &values_[positions_[2 * node] * width];
    Value* returned = &values_[positions_[2 * node + 1] * width];
    copy_row(of_resource_.data(), call);
    rows_.overlay(span.row(), call);
    const std::string_view kind = name_of(span.kind);
    for (const uint32_t field : kind_)
      call[field] = {.text = kind.begin(), .size = static_cast<uint32_t>(kind.size()), .present = 1};
    for (const uint32_t field : error_) call[field] = {.integer = span.error ? 1 : 0, .present = 1};
    set_time(end_, span.end, call);
    copy_row(call, returned);
    set_time(time_, span.start, call);
    set_time(time_, span.end, returned);
  }
  return true;
}

}  // namespace nwp::runtime
