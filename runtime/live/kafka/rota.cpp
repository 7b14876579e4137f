#include "runtime/live/kafka/rota.h"

namespace nwp::runtime {

void Rota::relieve() {
  const auto bytes_of = [](const Partitions::value_type& entry) { return entry.second.assembler().bytes(); };
  Partition& largest = std::ranges::max_element(partitions_, {}, bytes_of)->second;
  typical_need_ = largest.assembler().bytes();
  if (favoured_ == nullptr || favoured_->is_closed()) favoured_ = &largest;
  while (counts_.held_bytes > options_.max_held_bytes) {
    // The smallest has the least to read again.
    Partition* smallest = nullptr;
    for (auto& [number, partition] : partitions_) {
      const size_t bytes = partition.assembler().bytes();
      if (&partition != favoured_ && bytes > 0 && (smallest == nullptr || bytes < smallest->assembler().bytes()))
        smallest = &partition;
    }
    if (smallest == nullptr) {
      favoured_->assembler().give_up_oldest("when its partition alone needed more than --max-held-bytes");
    } else {
      smallest->shed();
      paused_.push_back(smallest->number());
      actions_.pause(*smallest);
    }
  }
}

bool Rota::has_room() const {
  uint64_t needed = std::min(typical_need_, options_.max_held_bytes / 2);
  for (const auto& [number, partition] : partitions_) {
    const bool may_grow = !partition.is_at_end() && !is_paused(number);
    needed += std::max<uint64_t>(partition.assembler().bytes(), may_grow ? typical_need_ : 0);
  }
  return needed <= options_.max_held_bytes;
}

void Rota::resume_next(Millis now) {
  // A turn counts once it has brought something new, and lasts long enough for a trace to become quiet.
  if (paused_.empty() || turn_start_ == Millis() || (favoured_ != nullptr && favoured_->is_rereading()))
    turn_start_ = now;
  if (paused_.empty()) return;
  const bool turn_is_over =
      now - turn_start_ > 2 * std::min(options_.quiet_time, options_.max_trace_age) + std::chrono::seconds(5);
  if (!turn_is_over && !has_room()) return;
  Partition& next = partitions_.at(paused_.front());
  paused_.pop_front();
  if (turn_is_over || favoured_ == nullptr || favoured_->assembler().bytes() == 0) {
    favoured_ = &next;
    turn_start_ = now;
  }
  actions_.resume(next);
}

void Rota::forget(int32_t partition) {
  std::erase(paused_, partition);
  if (favoured_ != nullptr && favoured_->number() == partition) favoured_ = nullptr;
}

}  // namespace nwp::runtime
