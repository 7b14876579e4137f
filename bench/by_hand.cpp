#include "bench/by_hand.h"

namespace nwp::bench {
namespace {

std::string_view name_of(const workload_fields& fields) {
  return fields.name.present != 0 ? std::string_view(fields.name.data, fields.name.size) : "";
}

}  // namespace

inline void ByHand::begin_node(std::string_view name) {
  Frame& parent = frames_[depth_];
  if (open_handles_ == 0 ? name == "sql_query" : name == "handle") fine_ = false;
  if (parent.is_flush && name.starts_with("panic") && ++parent.panics > 3) fine_ = false;
}

bool ByHand::call(const workload_fields& fields) {
  const std::string_view name = name_of(fields);
  begin_node(name);
  if (++depth_ == frames_.size()) frames_.emplace_back();
  Frame& frame = frames_[depth_];
  frame.name = name;
  frame.size = fields.size;
  frame.has_name = fields.name.present != 0;
  frame.is_handle = name == "handle";
  frame.is_flush = name == "flush";
  frame.panics = 0;
  open_handles_ += frame.is_handle ? 1 : 0;
  return fine_;
}

bool ByHand::exit(const workload_fields& fields) {
  if (depth_ == 0) return fine_;
  const Frame& frame = frames_[depth_--];
  open_handles_ -= frame.is_handle ? 1 : 0;
  if (frame.size.present != 0 && fields.size.present != 0 && fields.size.value < frame.size.value) fine_ = false;
  if (frame.has_name && fields.name.present != 0 && name_of(fields) != frame.name) fine_ = false;
  return fine_;
}

bool ByHand::event(const workload_fields& fields) {
  begin_node(name_of(fields));
  return fine_;
}

}  // namespace nwp::bench
