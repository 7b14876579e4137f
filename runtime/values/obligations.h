#pragma once

#include "runtime/values/key_table.h"
#include "runtime/values/node.h"

// For Shortcut::Obligations: the nodes that wait for a later node with their key.
//
//   event "request" (id = 7, time = 2s)   an obligation, at the end of the queue and under the key 7
//   event "reply" (id = 7)                takes all that are under that key
//   event "log" (time = 4s)               or else takes those at the front of the queue whose limit has passed
//
// Every obligation is in the queue. All have the same patience and time never falls, so the queue is in the order of
// their limits. That of a call is put under its key only when the call ends, since no node inside it is a later one.
namespace nwp::runtime::values {

class Obligations {
 public:
  explicit Obligations(uint32_t width, uint64_t seed) : table_(width, seed) {}

  // `node` is null unless reports need it.
  void add_leaf(Ref<LiveNode> node, int64_t limit, const Datum* key) { file(enqueue(std::move(node), limit), key); }
  void add_call(Ref<LiveNode> node, int64_t limit, uint32_t depth) {
    if (of_open_calls_.size() <= depth) of_open_calls_.resize(depth + 1);
    of_open_calls_[depth] = &enqueue(std::move(node), limit);
    of_open_calls_[depth]->depth = depth;
  }
  bool has_call(uint32_t depth) const { return depth < of_open_calls_.size() && of_open_calls_[depth] != nullptr; }
  void end_call(uint32_t depth, const Datum* key) { file(*std::exchange(of_open_calls_[depth], nullptr), key); }
  Ref<LiveNode> take_call(uint32_t depth) { return take(*of_open_calls_[depth]); }

  // These remove obligations, and hand the node of each to `visit`.
  template <class Visit>
  void take_with_key(const Datum* key, const Visit& visit) {
    const Entry* entry = table_.find(key);
    for (Obligation* next = entry == nullptr ? nullptr : entry->first; next != nullptr;)
      visit(take(*std::exchange(next, next->next_with_key)));
  }
  template <class Visit>
  void take_overdue(int64_t now, const Visit& visit) {
    while (oldest_ != nullptr && oldest_->limit < now) visit(take(*oldest_));
  }
  template <class Visit>
  void take_all(const Visit& visit) {
    while (oldest_ != nullptr) visit(take(*oldest_));
  }

  size_t size() const { return size_; }

 private:
  struct Obligation;
  struct WithKey {
    Obligation* first = nullptr;
  };
  using Entry = KeyTable<WithKey>::Entry;

  struct Obligation {
    Ref<LiveNode> node;
    int64_t limit = 0;
    Obligation* older = nullptr;
    Obligation* newer = nullptr;
    Entry* entry = nullptr;  // null while its call is open
    Obligation* next_with_key = nullptr;
    Obligation** previous_with_key = nullptr;
    uint32_t depth = 0;
  };

  Obligation& enqueue(Ref<LiveNode> node, int64_t limit) {
    auto* added = new (current_pool->take(sizeof(Obligation))) Obligation{std::move(node), limit, newest_};
    (newest_ == nullptr ? oldest_ : newest_->newer) = added;
    ++size_;
    return *(newest_ = added);
  }

  void file(Obligation& obligation, const Datum* key) {
    obligation.entry = table_.insert(key).first;
    obligation.previous_with_key = &obligation.entry->first;
    obligation.next_with_key = std::exchange(obligation.entry->first, &obligation);
    if (obligation.next_with_key != nullptr) obligation.next_with_key->previous_with_key = &obligation.next_with_key;
  }

  Ref<LiveNode> take(Obligation& obligation) {
    (obligation.older == nullptr ? oldest_ : obligation.older->newer) = obligation.newer;
    (obligation.newer == nullptr ? newest_ : obligation.newer->older) = obligation.older;
    if (obligation.entry == nullptr) {
      of_open_calls_[obligation.depth] = nullptr;
    } else {
      *obligation.previous_with_key = obligation.next_with_key;
      if (obligation.next_with_key != nullptr)
        obligation.next_with_key->previous_with_key = obligation.previous_with_key;
      if (obligation.entry->first == nullptr) table_.erase(obligation.entry);
    }
    Ref<LiveNode> node = std::move(obligation.node);
    current_pool->give(&obligation, sizeof obligation);
    --size_;
    return node;
  }

  KeyTable<WithKey> table_;
  PoolVector<Obligation*> of_open_calls_;  // by depth
  Obligation* oldest_ = nullptr;
  Obligation* newest_ = nullptr;
  size_t size_ = 0;
};

}  // namespace nwp::runtime::values
