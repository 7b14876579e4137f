#include "runtime/engine/step_memo.h"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

namespace nwp::runtime {
namespace {

constexpr uint64_t kFirstEntries = 512;
// A larger table would be slower to look into than the machines are to step.
constexpr uint64_t kMostEntryBytes = 4 << 20;
// Generated code sees only the first entry of a bucket, so most must have no second.
constexpr uint64_t kBucketsPerEntry = 16;
// For its buckets and its state's name, an entry takes about this many times its own bytes.
constexpr uint64_t kOverhead = 4;
constexpr uint64_t kLineBytes = 64;

// For a state that has no id. No entry has it in its key.
constexpr uint64_t kNameless = static_cast<uint64_t>(MemoStep::Stray) + 1;

// Ids are scattered, so that generated code need not hash them. Each step here can be undone, so no id comes twice.
uint64_t next_id(uint64_t& made) {
  uint64_t id = 0;
  while (id <= kNameless) {
    id = ++made * 0x9E3779B97F4A7C15;
    id = (id ^ id >> 32) * 0xD6E8FEB86659FD93;
    id ^= id >> 32;
  }
  return id;
}

uint64_t* bits_of(MemoEntry& entry) { return reinterpret_cast<uint64_t*>(&entry + 1); }

}  // namespace

StepMemo::StepMemo(const Code& code, std::span<const uint32_t> tallies, uint64_t most_bytes)
    : MemoTable{},
      code_(code),
      memo_(*code.memo),
      most_entries_(
          std::bit_floor(std::max<uint64_t>(std::min(most_bytes / kOverhead, kMostEntryBytes) / memo_.entry_bytes, 4))),
      first_id_(next_id(ids_)),
      tallies_(tallies),
      counts_(code.machines.size) {
  // Generated code cannot be unwound, so a step must not need memory for these.
  waiting_.reserve(code.machines.size);
  key_.reserve(2 + memo_.bit_words + code.machines.size);
  allocate(std::min(kFirstEntries, most_entries_));
}

// Requires an empty table. If it throws, that table stays.
void StepMemo::allocate(uint64_t capacity) {
  decltype(storage_) storage(static_cast<char*>(std::aligned_alloc(kLineBytes, capacity * memo_.entry_bytes)),
                             std::free);
  if (!storage) throw std::bad_alloc();
  counted_.resize(capacity * tally_words_);
  buckets_.resize(capacity * kBucketsPerEntry);
  storage_ = std::move(storage);
  capacity_ = capacity;
  entries = storage_.get();
  buckets = buckets_.data();
  mask = buckets_.size() - 1;
  std::memset(entries, 0, used_bytes_ = memo_.entry_bytes);
}

void StepMemo::make_room() {
  if (used_bytes_ < capacity_ * memo_.entry_bytes &&
      states_.size() + watchings_.size() + alerting_.size() + endings_.size() < 2 * capacity_)
    return;
  counts();
  // Where steps seldom repeat, remembering them costs more than it saves.
  if (std::exchange(hits_, 0) < 4 * capacity_ && capacity_ == most_entries_) pause_ = 32 * capacity_;
  used_bytes_ = memo_.entry_bytes;
  std::ranges::fill(buckets_, 0);
  states_.clear();
  watchings_.clear();
  alerting_.clear();
  endings_.clear();
  try {
    if (capacity_ < most_entries_) allocate(std::min(4 * capacity_, most_entries_));
  } catch (const std::bad_alloc&) {
    most_entries_ = capacity_;
  }
}

uint64_t StepMemo::id_of(Ids& known, std::string_view bytes) {
  if (const auto found = known.find(bytes); found != known.end()) return found->second;
  const uint64_t id = next_id(ids_);
  try {
    known.emplace(bytes, id);
  } catch (const std::bad_alloc&) {
    return id;  // the same bytes get another id next time
  }
  return id;
}

// Whether a step alerts depends on which machines are watched, so that is part of the top frame's state.
void StepMemo::name_state(const Core& core, char* frame) {
  uint64_t& id = id_in(frame);
  id = core.watching;
  id = pause_ > 0 ? kNameless : id_of(states_, {frame + memo_.state_offset, memo_.state_bytes});
}

// What a judge has decided is part of it too, since it matters at the end of the trace if the judge is an operand.
void StepMemo::note_watched(Core& core) {
  for (uint64_t index = 0; index < watched_.size(); ++index) {
    const MachineState& state = core.machine(index);
    watched_[index] = static_cast<char>(state.watched != 0 ? 2 : state.possible & kCanHold);
  }
  make_room();
  core.watching = id_of(watchings_, watched_);
  name_state(core, core.top);
}

void StepMemo::start(Core& core) {
  core.memo = this;
  core.waiting = 0;
  waiting_.clear();
  if (core.starts_open == 0) return note_watched(core);
  core.watching = 0;
  id_in(core.base) = first_id_;
}

void StepMemo::follow_alert(Core& core, Alert alert) {
  if ((alert & (kVerdictAlert | kMemoryAlert)) != 0) note_watched(core);
  for (Alert lanes = alert >> kFirstQueryLane; lanes != 0; lanes &= lanes - 1) {
    for (uint64_t query = code_.judges + std::countr_zero(lanes); query < code_.machines.size; query += kQueryLanes) {
      const auto place = std::ranges::lower_bound(waiting_, query);
      if (place == waiting_.end() || *place != query) waiting_.insert(place, query);
    }
  }
  std::erase_if(waiting_, [&](uint32_t query) { return core.machine(query).reach * core.machine(query).watched == 0; });
  core.waiting = 0;
  for (const uint32_t query : waiting_) core.waiting = std::max(core.waiting, core.machine(query).reach);
}

MemoEntry* StepMemo::bring_to_front(uint32_t& bucket, const MemoEntry& key, const uint64_t* bits) {
  for (uint32_t* link = &bucket; *link != 0; link = &entry_at(*link).next) {
    MemoEntry& entry = entry_at(*link);
    if (entry.top != key.top || entry.other != key.other || !std::equal(bits, bits + memo_.bit_words, bits_of(entry)))
      continue;
    const uint32_t offset = std::exchange(*link, entry.next);
    entry.next = std::exchange(bucket, offset);
    return &entry;
  }
  return nullptr;
}

Alert StepMemo::step_anew(Core& core, MemoStep step, uint32_t& bucket) {
  const bool is_call = step == MemoStep::Call;
  char* level = is_call ? core.top - code_.frame_bytes : core.top;
  char* inner = level + code_.frame_bytes;
  const auto advance = [&] { return memo_.advance[static_cast<size_t>(step)](&core, level, inner); };
  if (pause_ > 0) {
    --pause_;
    id_in(core.top) = kNameless;
    return advance();
  }
  const MemoEntry key = step == MemoStep::Return ? MemoEntry{.top = id_in(inner), .other = id_in(level)}
                                                 : MemoEntry{.top = id_in(level), .other = static_cast<uint64_t>(step)};
  MemoEntry* known = bring_to_front(bucket, key, core.observed);
  if (known != nullptr && (is_call || level >= core.base + core.waiting)) {
    ++known->hits;
    std::memcpy(&id_in(core.top), bits_of(*known) + memo_.bit_words, memo_.state_bytes);
    return 0;
  }
  const std::string_view long_key = key_of_alerting(key, core, level);
  if (const auto found = alerting_.find(long_key); found != alerting_.end()) {
    if (!is_call) core.matched = step == MemoStep::Return ? 1 : 0;
    return repeat(found->second, core);
  }
  for (size_t at = 0; at < tallies_.size(); ++at) counts_before_[at] = core.machine(tallies_[at]).count;
  const Alert alert = advance();
  name_state(core, core.top);
  if (key.top != kNameless && key.other != kNameless) {
    if (alert != 0) add_alerting(long_key, alert, core);
    if (alert == 0 && known == nullptr) add(bucket, key, core);
  }
  make_room();
  return alert;
}

// It also says which trackers wait for the step.
std::string_view StepMemo::key_of_alerting(const MemoEntry& key, Core& core, const char* level) {
  key_.assign({key.top, key.other});
  key_.insert(key_.end(), core.observed, core.observed + memo_.bit_words);
  std::ranges::copy_if(waiting_, std::back_inserter(key_),
                       [&](uint32_t query) { return level < core.base + core.machine(query).reach; });
  return {reinterpret_cast<const char*>(key_.data()), key_.size() * sizeof key_[0]};
}

void StepMemo::add_alerting(std::string_view key, Alert alert, Core& core) {
  try {
    AlertingStep step = {alert, {core.top + memo_.state_offset, memo_.state_bytes}};
    for (auto query = static_cast<uint32_t>(code_.judges); query < code_.machines.size; ++query) {
      const MachineState& state = core.machine(query);
      if (state.unreported != 0) step.reports.push_back({query, state.letter, state.left});
    }
    for (size_t at = 0; at < tallies_.size(); ++at) {
      if (core.machine(tallies_[at]).count != counts_before_[at]) step.counted.push_back(tallies_[at]);
    }
    alerting_.emplace(key, std::move(step));
  } catch (const std::bad_alloc&) {
    return;  // it is worked out again next time
  }
}

Alert StepMemo::repeat(const AlertingStep& step, Core& core) {
  ++hits_;
  step.state.copy(core.top + memo_.state_offset, step.state.size());
  for (const auto& [machine, letter, left] : step.reports) {
    MachineState& state = core.machine(machine);
    state.letter = letter;
    state.left = left;
    state.unreported = 1;
  }
  for (const uint32_t tally : step.counted) ++counts_[tally];
  return step.alert;
}

void StepMemo::add(uint32_t& bucket, const MemoEntry& key, Core& core) {
  const uint64_t offset = std::exchange(used_bytes_, used_bytes_ + memo_.entry_bytes);
  MemoEntry& entry = entry_at(offset) = key;
  entry.next = std::exchange(bucket, offset);
  std::memcpy(std::copy_n(core.observed, memo_.bit_words, bits_of(entry)), &id_in(core.top), memo_.state_bytes);
  if (tallies_.empty()) return;
  uint64_t* counted = counted_by(offset);
  std::fill_n(counted, tally_words_, 0);
  for (size_t at = 0; at < tallies_.size(); ++at)
    counted[at / 64] |= (core.machine(tallies_[at]).count - counts_before_[at]) << at % 64;
}

const std::vector<uint64_t>& StepMemo::counts() {
  for (uint64_t offset = memo_.entry_bytes; offset < used_bytes_; offset += memo_.entry_bytes) {
    const uint64_t hits = std::exchange(entry_at(offset).hits, 0);
    hits_ += hits;
    for (uint64_t word = 0; word < tally_words_; ++word) {
      for (uint64_t bits = counted_by(offset)[word]; bits != 0; bits &= bits - 1)
        counts_[tallies_[64 * word + std::countr_zero(bits)]] += hits;
    }
  }
  return counts_;
}

// Whether the state of the one frame is all that the end of the trace depends on.
bool StepMemo::has_plain_end(const Core& core) const {
  return core.top == core.base && core.waiting == 0 && core.values == nullptr && id_in(core.base) != kNameless;
}

const StepMemo::Properties* StepMemo::ending(const Core& core) const {
  const auto found = has_plain_end(core) ? endings_.find(id_in(core.base)) : endings_.end();
  return found != endings_.end() ? &found->second : nullptr;
}

void StepMemo::remember_ending(const Core& core, Properties holding) {
  if (!has_plain_end(core)) return;
  endings_.emplace(id_in(core.base), std::move(holding));
  make_room();
}

Alert nwp_step_anew_v2(Core* core, MemoStep step, uint32_t* bucket) {
  return static_cast<StepMemo*>(core->memo)->step_anew(*core, step, *bucket);
}

}  // namespace nwp::runtime
