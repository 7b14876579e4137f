#pragma once

#include <array>
#include <map>
#include <optional>

#include "runtime/values/datum.h"
#include "runtime/values/rules.h"

namespace nwp::runtime::values {

// The automaton of a pattern, built as far as the input takes it, so that a large count costs nothing in advance.
//
// A state is a set of remainders, each a list of the parts that must still match (Antimirov's partial derivatives):
//
//   ("a", "b"{2})   -a->   {"b"{2}}   -b->   {"b"{1}}   -b->   {()}
//
// Equal sets are one state. A node can satisfy several letters, or none.
class Matcher {
 public:
  using State = uint32_t;
  static constexpr State kDead = 0;
  static constexpr State kStart = 1;

  // What may be the state, and what must be, while some tests are unknown.
  struct Bounds {
    State may = kStart;
    State must = kStart;
    bool operator==(const Bounds&) const = default;
  };

  Matcher(const std::vector<PatternPart>& pattern, MemoryMeter& meter);
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;
  ~Matcher() { meter_.used -= charged_; }

  // `letters` has a truth for each letter. One that is pending counts as `if_unknown`.
  State step(State from, Data letters, bool if_unknown = false);
  // `selected` is true or pending.
  Bounds step(Bounds from, const Datum& selected, Data letters);

  bool accepts(State state) const { return states_[state].accepts; }
  bool accepts_any_more(State state) const { return states_[state].accepts_any_more; }
  uint64_t bytes() const { return charged_; }

 private:
  using RemainderId = uint32_t;
  using Remainders = std::vector<RemainderId>;
  static constexpr RemainderId kDone = 0;
  static constexpr size_t kMostTabledLetters = 5;

  // A part, with the counts that are left if it is a repeat, and then `next`.
  struct Remainder {
    uint32_t part;
    uint32_t least;
    uint32_t most;
    RemainderId next;
    friend auto operator<=>(const Remainder&, const Remainder&) = default;
  };
  struct StateInfo {
    const Remainders* remainders;
    bool accepts = false;
    bool accepts_any_more = false;
    std::array<State, 1U << kMostTabledLetters> successors;
  };
  struct Reading {
    Data letters;
    bool if_unknown;
    Remainders after;
  };

  Remainder whole(uint32_t part, RemainderId next) const;
  bool can_skip(const Remainder& head) const;
  void read_into(const Remainder& head, Reading& reading);
  State compute_step(State from, Data letters, bool if_unknown);
  RemainderId intern(const Remainder& remainder);
  State intern(Remainders remainders);
  void charge(uint64_t bytes);

  const std::vector<PatternPart>& pattern_;
  MemoryMeter& meter_;
  uint64_t charged_ = 0;
  std::vector<bool> matches_nothing_;  // by part: it matches the empty list
  std::vector<Remainder> remainders_;
  std::vector<bool> is_optional_;  // by remainder: likewise
  std::map<Remainder, RemainderId> remainder_ids_;
  std::vector<StateInfo> states_;
  std::map<Remainders, State> state_ids_;
};

inline Matcher::State Matcher::step(State from, Data letters, bool if_unknown) {
  if (letters.size() > kMostTabledLetters) return compute_step(from, letters, if_unknown);
  size_t column = 0;
  for (const Datum& letter : letters)
    column = 2 * column + (letter.is_pending() ? uint64_t{if_unknown} : letter.word());
  if (states_[from].successors[column] == kNothing) {
    const State to = compute_step(from, letters, if_unknown);
    states_[from].successors[column] = to;
  }
  return states_[from].successors[column];
}

}  // namespace nwp::runtime::values
