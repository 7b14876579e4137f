#pragma once

#include <algorithm>
#include <memory>

#include "runtime/values/datum.h"

namespace nwp::runtime::values {

// Drawn once for each process.
uint64_t draw_hash_seed();

// A hash table from rows of known data, all of one width. An entry stays where it is until it is erased.
template <class Payload>
class KeyTable {
 public:
  struct Entry : Payload {
    uint64_t hash = 0;
    const Datum* key() const { return items_after<const Datum>(this); }
  };

  KeyTable(uint32_t width, uint64_t seed) : width_(width), seed_(seed) {}
  KeyTable(KeyTable&& other) noexcept
      : slots_(std::move(other.slots_)),
        size_(std::exchange(other.size_, 0)),
        width_(other.width_),
        seed_(other.seed_) {}
  ~KeyTable() { clear(); }

  size_t size() const { return size_; }

  Entry* find(const Datum* key) const { return size_ == 0 ? nullptr : slots_[position(key, hash_of(key))].entry; }

  // The entry, and whether it is new.
  std::pair<Entry*, bool> insert(const Datum* key) {
    // A full slot in the way is a branch that is guessed wrong, but in a large table the cache matters more.
    constexpr size_t kCachedSlots = 1 << 14;
    if ((slots_.size() < kCachedSlots ? 4 : 2) * size_ >= slots_.size()) grow();
    const uint64_t hash = hash_of(key);
    TableSlot& slot = slots_[position(key, hash)];
    if (slot.entry != nullptr) return {slot.entry, false};
    auto* entry = new (current_pool->take(entry_bytes())) Entry();
    entry->hash = hash;
    for (size_t at = 0; at < width_; ++at) new (items_after<Datum>(entry) + at) Datum(key[at].without_clue());
    slot = {hash, entry};
    ++size_;
    return {entry, true};
  }

  // Later entries of its run move up, so that no mark of it is left.
  void erase(Entry* entry) {
    const size_t mask = slots_.size() - 1;
    size_t hole = entry->hash & mask;
    while (slots_[hole].entry != entry) hole = (hole + 1) & mask;
    for (size_t at = (hole + 1) & mask; slots_[at].entry != nullptr; at = (at + 1) & mask) {
      if (((at - slots_[at].hash) & mask) >= ((at - hole) & mask)) slots_[std::exchange(hole, at)] = slots_[at];
    }
    slots_[hole] = {};
    --size_;
    dispose(entry);
  }

  // In an order that depends on the seed.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const TableSlot& slot : slots_) {
      if (slot.entry != nullptr) visit(*slot.entry);
    }
  }

  void clear() {
    size_ = 0;
    for (const TableSlot& slot : std::exchange(slots_, {})) {
      if (slot.entry != nullptr) dispose(slot.entry);
    }
  }

 private:
  struct TableSlot {
    uint64_t hash = 0;
    Entry* entry = nullptr;
  };

  size_t entry_bytes() const { return sizeof(Entry) + width_ * sizeof(Datum); }

  uint64_t hash_of(const Datum* key) const {
    if (width_ == 1) return key->hash(seed_);
    uint64_t hash = seed_;
    for (size_t at = 0; at < width_; ++at) hash = key[at].hash(hash);
    return hash;
  }

  [[gnu::always_inline]] size_t position(const Datum* key, uint64_t hash) const {
    const size_t mask = slots_.size() - 1;
    for (size_t at = hash & mask;; at = (at + 1) & mask) {
      const TableSlot& slot = slots_[at];
      if (slot.entry == nullptr) return at;
      if (slot.hash != hash) continue;
      if (width_ == 1 ? *key == *slot.entry->key() : std::equal(key, key + width_, slot.entry->key())) return at;
    }
  }

  [[gnu::noinline]] void grow() {
    PoolVector<TableSlot> larger(std::max<size_t>(4, 2 * slots_.size()));
    for (const TableSlot& slot : slots_) {
      if (slot.entry == nullptr) continue;
      size_t at = slot.hash & (larger.size() - 1);
      while (larger[at].entry != nullptr) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot;
    }
    slots_ = std::move(larger);
  }

  void dispose(Entry* entry) {
    std::destroy_n(items_after<Datum>(entry), width_);
    entry->~Entry();
    current_pool->give(entry, entry_bytes());
  }

  PoolVector<TableSlot> slots_;
  size_t size_ = 0;
  uint32_t width_;
  uint64_t seed_;
};

struct NoPayload {};

// Single values.
class DatumSet final : public Counted {
 public:
  explicit DatumSet(uint64_t seed) : table_(1, seed) {}
  // Whether it is new.
  bool insert(const Datum& value) { return table_.insert(&value).second; }

 private:
  KeyTable<NoPayload> table_;
};

}  // namespace nwp::runtime::values
