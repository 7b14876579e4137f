#include "runtime/live/arrivals.h"

#include <utility>

namespace nwp::runtime {

void Arrivals::clear() {
  arrivals_.clear();
  slots_.assign(kFewestSlots, 0);
  in_run_.clear();
  current_ = nullptr;
  pieces_.clear();
}

uint32_t& Arrivals::slot_of(TraceKey key) {
  for (size_t at = key.hash();; ++at) {
    uint32_t& number = slots_[at & (slots_.size() - 1)];
    if (number == 0 || arrivals_[number - 1].key == key) return number;
  }
}

void Arrivals::turn_to(TraceKey key, uint8_t digits) {
  if (2 * arrivals_.size() >= slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (uint32_t number = 1; number <= arrivals_.size(); ++number) slot_of(arrivals_[number - 1].key) = number;
  }
  uint32_t& number = slot_of(key);
  if (number == 0) {
    Arrival& added = arrivals_.emplace_back();
    added.key = key;
    added.digits = digits;
    number = arrivals_.size();
  }
  current_ = &arrivals_[number - 1];
  if (!std::exchange(current_->has_open_run, true)) in_run_.push_back(number);
}

void Arrivals::add_piece(Arrival& arrival, std::string_view item) {
  Arrival::Piece* piece = pieces_.make(Arrival::Piece{item});
  (arrival.last != nullptr ? arrival.last->next : arrival.first) = piece;
  arrival.last = piece;
}

void Arrivals::end_run(const PackedOwner& scope, const PackedOwner& resource) {
  for (const uint32_t number : in_run_) {
    Arrival& arrival = arrivals_[number - 1];
    arrival.has_open_run = false;
    if (!scope.item.empty()) add_item(arrival, scope.item);
    add_item(arrival, resource.item);
    if (arrival.flaw.empty()) arrival.flaw = scope.flaw.empty() ? resource.flaw : scope.flaw;
  }
  in_run_.clear();
  current_ = nullptr;
}

}  // namespace nwp::runtime
