#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/live/chunks.h"
#include "runtime/live/trace_key.h"
#include "runtime/readers/arena.h"

namespace nwp::runtime {

// The spans of one trace in one request, while that is still in its Intake.
struct Arrival {
  // Some items of packed_spans.h. Traces share those of a resource, which may be large, until they are held.
  struct Piece {
    std::string_view bytes;
    Piece* next = nullptr;
  };

  TraceKey key;
  uint8_t digits = 0;  // of its id, as it was written
  bool has_open_run = false;
  uint32_t spans = 0;
  size_t packed_bytes = 0;
  Piece* first = nullptr;
  Piece* last = nullptr;
  std::string_view flaw;  // why it cannot be judged, or nothing
  std::string originals;  // as an OTLP request, if they are kept

  std::string name() const { return key.name(digits); }
  void append_to(ChunkChain& packed) const {
    for (const Piece* piece = first; piece != nullptr; piece = piece->next) packed.append(piece->bytes);
  }
};

// A scope or a resource.
struct PackedOwner {
  std::string_view item;
  std::string_view flaw;
};

// Sorts the packed spans of a request by trace. It copies none, so they must last until `clear`.
class Arrivals {
 public:
  void clear();

  // The result is valid until the next call.
  [[gnu::always_inline]] Arrival& add_span(TraceKey key, uint8_t digits, std::string_view item) {
    if (current_ == nullptr || current_->key != key) turn_to(key, digits);
    ++current_->spans;
    add_item(*current_, item);
    return *current_;
  }
  [[gnu::always_inline]] void add_item(Arrival& arrival, std::string_view item) {
    arrival.packed_bytes += item.size();
    if (arrival.last == nullptr || arrival.last->bytes.end() != item.begin()) return add_piece(arrival, item);
    arrival.last->bytes = {arrival.last->bytes.begin(), item.end()};
  }
  // These belong to the spans that were added since the last call.
  void end_run(const PackedOwner& scope, const PackedOwner& resource);

  // In the order of their first spans.
  std::span<Arrival> all() { return arrivals_; }
  Arrival* find(TraceKey key) {
    const uint32_t number = slot_of(key);
    return number != 0 ? &arrivals_[number - 1] : nullptr;
  }

 private:
  static constexpr size_t kFewestSlots = 8;

  void turn_to(TraceKey key, uint8_t digits);
  void add_piece(Arrival& arrival, std::string_view item);
  uint32_t& slot_of(TraceKey key);

  std::vector<Arrival> arrivals_;
  std::vector<uint32_t> slots_ = std::vector<uint32_t>(kFewestSlots);  // an open table of their numbers, from 1
  std::vector<uint32_t> in_run_;                                       // the numbers of those with an open run
  Arrival* current_ = nullptr;                                         // one of those
  Arena pieces_;
};

}  // namespace nwp::runtime
