#include "runtime/values/index.h"

namespace nwp::runtime::values {
namespace {

// Removing the first item of a list costs a constant on average if the gap is closed only when it is half the list.
template <class Item>
void forget_first(PoolVector<Item>& items, size_t& forgotten) {
  items[forgotten++] = {};
  if (2 * forgotten >= items.size()) items.erase(items.begin(), items.begin() + std::exchange(forgotten, 0));
}

}  // namespace

void Index::store(Entry& bucket, StoredNode node, std::optional<int64_t> time) {
  bucket.nodes.push_back(std::move(node));
  ++stored_;
  if (time) ages_.emplace_back(*time, &bucket);
}

void Index::remove_latest(Entry* bucket) {
  bucket->nodes.pop_back();
  --stored_;
  erase_if_idle(bucket);
}

void Index::forget_older_than(__int128 time) {
  while (forgotten_ < ages_.size() && ages_[forgotten_].first < time) {
    Entry* bucket = ages_[forgotten_].second;
    forget_first(ages_, forgotten_);
    // Letting go of the node can end a fold that listens here, so the bucket is put in order first.
    const StoredNode oldest = std::move(bucket->stored().front());
    forget_first(bucket->nodes, bucket->forgotten);
    --stored_;
    erase_if_idle(bucket);
  }
}

void Index::clear() {
  if (table.size() == 0) return;
  table.clear();
  ages_.clear();
  forgotten_ = stored_ = 0;
}

RunningTable::RunningTable(const Selector& selector, Matcher* matcher, uint64_t seed, bool explains)
    : selector_(selector),
      matcher_(matcher),
      table_(selector.keys.size(), seed),
      groups_(std::max<size_t>(selector.keys.size(), 1) - 1, seed),
      seed_(seed),
      explains_(explains && selector.explained) {}

void RunningTable::add(const Datum* key, LiveNode* node, Clue* reason, Data readings) {
  if (matcher_ != nullptr) {
    Entry* entry = table_.find(key);
    const Matcher::State state = matcher_->step(entry == nullptr ? Matcher::kStart : entry->number, readings);
    if (state == Matcher::kStart) return entry == nullptr ? void() : erase(entry);
    if (entry == nullptr) entry = find_or_add(key);
    if (std::exchange(entry->number, state) != state && explains_) entry->clue = Ref<Clue>(node);
    return;
  }
  Entry* entry = find_or_add(key);
  if (selector_.is_total()) {
    if (!entry->total) entry->total = make<RunningResult::HeldTotal>(0);
    return entry->total->add(selector_, readings[0], node, seed_, true);
  }
  if (entry->number > (selector_.most == kNothing ? selector_.least - 1 : selector_.most)) return;
  ++entry->number;
  if (explains_) entry->clue = join(join(entry->clue.get(), node).get(), reason);
}

Datum RunningTable::result(const Datum* key, uint8_t explained) const {
  const Entry* entry = table_.find(key);
  if (selector_.is_total()) {
    return entry == nullptr ? Total().result(selector_, false) : entry->total->result(selector_, explains_);
  }
  const bool holds = this->holds(entry);
  const bool needs_clue = entry != nullptr && (explained & (holds ? Expr::kWhyTrue : Expr::kWhyFalse)) != 0;
  return Datum::of_truth(holds).with_clue(needs_clue ? entry->clue.get() : nullptr);
}

void RunningTable::group_key(const Datum* key, DatumRow& into) const {
  for (size_t at = 0; at + 1 < selector_.keys.size(); ++at) into[at] = key[at < selector_.enumerated ? at : at + 1];
}

std::span<RunningTable::Entry* const> RunningTable::group_of(const Datum* key) const {
  DatumRow others(selector_.keys.size() - 1);
  group_key(key, others);
  const auto* group = groups_.find(others.data());
  return group == nullptr ? std::span<Entry* const>() : group->entries;
}

RunningTable::Entry* RunningTable::find_or_add(const Datum* key) {
  const auto [entry, is_new] = table_.insert(key);
  if (!is_new || selector_.enumerated == kNothing) return entry;
  DatumRow others(selector_.keys.size() - 1);
  group_key(key, others);
  PoolVector<Entry*>& group = groups_.insert(others.data()).first->entries;
  entry->position = group.size();
  group.push_back(entry);
  return entry;
}

void RunningTable::erase(Entry* entry) {
  if (selector_.enumerated != kNothing) {
    DatumRow others(selector_.keys.size() - 1);
    group_key(entry->key(), others);
    auto* group = groups_.find(others.data());
    group->entries.back()->position = entry->position;
    group->entries[entry->position] = group->entries.back();
    group->entries.pop_back();
    if (group->entries.empty()) groups_.erase(group);
  }
  table_.erase(entry);
}

void RunningTable::clear() {
  if (table_.size() == 0) return;
  table_.clear();
  groups_.clear();
}

bool Domain::add(const Datum& value) {
  auto* entry = table_.insert(&value).first;
  if (std::exchange(entry->has_occurred, true)) return false;
  values.push_back(entry->key());
  if (entry->awaited) std::exchange(entry->awaited, {})->resolve(Datum::of_truth(false));
  return true;
}

Datum Domain::lacks(const Datum& value) {
  auto* entry = table_.insert(&value).first;
  if (entry->has_occurred) return Datum::of_truth(false);
  if (!entry->awaited) entry->awaited = make<Promise>(0);
  return Datum::pending(*entry->awaited);
}

}  // namespace nwp::runtime::values
