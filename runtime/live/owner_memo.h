#pragma once

#include <string_view>
#include <vector>

#include "runtime/live/arrivals.h"

namespace nwp::runtime {

// Remembers what the protobuf of resources, or of scopes, was decoded to. A fleet sends the same few over and over, and
// on a topic they can be half of all bytes.
class OwnerMemo {
 public:
  // Null if it is not known. The result is valid until the next `add`.
  const PackedOwner* find(std::string_view protobuf) {
    const Slot& slot = slot_of(protobuf);
    return slot.protobuf.data() != nullptr ? &slot.owner : nullptr;
  }
  // Copies both. What the result points to lasts until `trim`.
  PackedOwner add(std::string_view protobuf, const PackedOwner& owner);
  // Forgets all if it has grown large.
  void trim();

 private:
  struct Slot {
    std::string_view protobuf;  // null if the slot is free
    PackedOwner owner;
  };

  static constexpr size_t kFewestSlots = 64;

  Slot& slot_of(std::string_view protobuf);
  std::string_view keep(std::string_view bytes);

  std::vector<Slot> slots_ = std::vector<Slot>(kFewestSlots);
  size_t count_ = 0;
  size_t bytes_ = 0;
  Arena arena_;
};

}  // namespace nwp::runtime
