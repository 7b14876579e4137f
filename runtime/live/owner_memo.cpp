#include "runtime/live/owner_memo.h"

#include <utility>

namespace nwp::runtime {
namespace {

uint64_t hash_of_protobuf(std::string_view bytes) {
  uint64_t hash = kLiveHashSeed + bytes.size();
  const auto add = [&](uint64_t first, uint64_t second) {
    const auto product = static_cast<__uint128_t>(first ^ hash) * (second ^ kLiveHashSeed * 0x9E3779B97F4A7C15);
    hash = static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  };
  const auto word_at = [&](size_t at) { return load<uint64_t>(bytes.begin() + at); };
  if (bytes.size() < 8) {
    for (const char byte : bytes) add(static_cast<uint8_t>(byte), 0);
  } else {
    for (size_t at = 0; at + 16 < bytes.size(); at += 16) add(word_at(at), word_at(at + 8));
    add(word_at(std::max<size_t>(bytes.size(), 16) - 16), word_at(bytes.size() - 8));
  }
  return hash;
}

}  // namespace

OwnerMemo::Slot& OwnerMemo::slot_of(std::string_view protobuf) {
  for (size_t at = hash_of_protobuf(protobuf);; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.protobuf.data() == nullptr || slot.protobuf == protobuf) return slot;
  }
}

std::string_view OwnerMemo::keep(std::string_view bytes) {
  bytes_ += bytes.size();
  return arena_.keep(bytes);
}

PackedOwner OwnerMemo::add(std::string_view protobuf, const PackedOwner& owner) {
  if (2 * ++count_ > slots_.size()) {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.protobuf.data() != nullptr) slot_of(slot.protobuf) = slot;
    }
  }
  return (slot_of(protobuf) = {keep(protobuf), {keep(owner.item), keep(owner.flaw)}}).owner;
}

void OwnerMemo::trim() {
  // That is some ten thousand resources.
  constexpr size_t kMostBytes = 8 << 20;
  if (bytes_ + slots_.size() * sizeof(Slot) > kMostBytes) *this = {};
}

}  // namespace nwp::runtime
