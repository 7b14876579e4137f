#pragma once

#include <cstdlib>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/engine/memo_code.h"
#include "runtime/text/strings.h"

// Steps all the deterministic machines of a monitor at once, by remembering what they did before.
//
// The cells of all machines in one frame make a state, and each state has an id. Generated code tests an event's
// fields, which gives a few bits, and looks for the entry with those bits and the ids of the frames that the step
// reads:
//
//   a call       (top, bits)          ->  the state of the new frame
//   an event     (top, bits)          ->  the new state of the top frame
//   a return     (top, below, bits)   ->  the new state of the frame below
//
// If it is there, copying its state is the whole step, however many machines there are. If not, the machines are
// stepped one by one, and the result is remembered. So this is the product automaton, built only as far as the input
// goes. The few steps that raise an alert are kept apart, where generated code does not find them.
//
// The invariant: an id is never given to two different states. Frames hold their cells in full, so the memo may forget
// everything at any time, and does when it is full.
namespace nwp::runtime {

class StepMemo : public MemoTable {
 public:
  using Properties = std::vector<uint32_t>;

  StepMemo(const Code& code, std::span<const uint32_t> tallies, uint64_t most_bytes);

  // Each of these follows the engine's work on a core: a new trace, or an alert.
  void start(Core& core);
  void follow_alert(Core& core, Alert alert);

  Alert step_anew(Core& core, MemoStep step, uint32_t& bucket);
  // The nodes that remembered steps have counted for each tally, by machine.
  const std::vector<uint64_t>& counts();

  // The undecided properties, if an earlier trace has ended as this one would now, and they all held. Or null.
  const Properties* ending(const Core& core) const;
  void remember_ending(const Core& core, Properties holding);

 private:
  using Ids = std::unordered_map<std::string, uint64_t, StringHash, std::equal_to<>>;

  // All that a step which raises an alert does.
  struct AlertingStep {
    struct ForTracker {
      uint32_t machine;
      uint32_t letter;
      uint32_t left;
    };
    Alert alert = 0;
    std::string state;
    std::vector<ForTracker> reports;
    std::vector<uint32_t> counted;  // the tallies that it adds to
  };

  uint64_t& id_in(char* frame) const { return *reinterpret_cast<uint64_t*>(frame + memo_.state_offset); }
  MemoEntry& entry_at(uint64_t offset) const { return *reinterpret_cast<MemoEntry*>(entries + offset); }
  uint64_t* counted_by(uint64_t offset) { return &counted_[offset / memo_.entry_bytes * tally_words_]; }
  bool has_plain_end(const Core& core) const;

  void allocate(uint64_t capacity);
  void make_room();
  uint64_t id_of(Ids& known, std::string_view bytes);
  void name_state(const Core& core, char* frame);
  void note_watched(Core& core);
  MemoEntry* bring_to_front(uint32_t& bucket, const MemoEntry& key, const uint64_t* bits);
  void add(uint32_t& bucket, const MemoEntry& key, Core& core);
  std::string_view key_of_alerting(const MemoEntry& key, Core& core, const char* level);
  void add_alerting(std::string_view key, Alert alert, Core& core);
  Alert repeat(const AlertingStep& step, Core& core);

  const Code& code_;
  const MemoCode& memo_;
  uint64_t most_entries_;
  uint64_t capacity_ = 0;
  uint64_t used_bytes_ = 0;  // of `entries`
  uint64_t hits_ = 0;        // since it last forgot, as far as `counts` has seen them
  uint64_t pause_ = 0;       // for so many steps nothing is remembered
  std::unique_ptr<char, void (*)(void*)> storage_{nullptr, std::free};
  std::vector<uint32_t> buckets_;

  uint64_t ids_ = 0;
  uint64_t first_id_;  // of the state in which a trace starts
  Ids states_;
  Ids watchings_;
  std::string watched_ = std::string(code_.machines.size, 0);
  std::vector<uint32_t> waiting_;  // the queries that have undecided nodes
  std::vector<uint64_t> key_;
  std::unordered_map<std::string, AlertingStep, StringHash, std::equal_to<>> alerting_;
  std::unordered_map<uint64_t, Properties> endings_;

  std::span<const uint32_t> tallies_;
  uint64_t tally_words_ = (tallies_.size() + 63) / 64;
  std::vector<uint64_t> counted_;  // for each entry, a bit for each tally that its step adds to
  std::vector<uint64_t> counts_;
  std::vector<uint64_t> counts_before_ = std::vector<uint64_t>(tallies_.size());
};

}  // namespace nwp::runtime
