#pragma once

#include <array>

#include "runtime/values/rules.h"

// What there is to do for a node, found from the tests that it passes with a look-up for each eight tests. So a
// selector that a node cannot concern costs that node nothing.
namespace nwp::runtime::values {

struct Duty {
  enum class Kind : uint8_t {
    // As a node starts.
    Offer,
    OfferPastScreen,
    OfferPastRegister,  // the gate only asks a register, or denies that
    Answer,
    Ask,
    StepKey,
    // As it ends.
    OfferAtEnd,
    OfferAtEndPastScreen,
    AddToFrame,
    AwaitAnswer,  // only for a call
    UpdateRegister,
  };
  Kind kind = Kind::Offer;
  bool is_negated = false;  // the request for `inner` is
  uint32_t key_width = 0;
  const Selector* selector = nullptr;
  const Selector* inner = nullptr;                     // what its body or its gate asks for, if the duty needs that
  std::array<const Expr*, Selector::kMostKeys> key{};  // what to read at the node, with no detour through selectors
};

// Up to 64 duties, in the order in which they are done. A set of them is a bit for each.
class Roster {
 public:
  bool is_full() const { return duties_.size() == 64; }

  // `test` is as in Selector.
  void add(const Duty& duty, uint32_t test);

  uint64_t left_in_by(uint64_t tests) const {
    uint64_t left_in = by_tests_[0][tests & 0xff];
    for (size_t byte = 1; byte < by_tests_.size(); ++byte) left_in &= by_tests_[byte][tests >> (8 * byte) & 0xff];
    return left_in;
  }
  const Duty& operator[](size_t bit) const { return duties_[bit]; }

  uint64_t at_leaf = 0;
  uint64_t at_start_of_call = 0;
  uint64_t at_end_of_call = 0;

 private:
  std::vector<Duty> duties_;
  std::vector<std::array<uint64_t, 256>> by_tests_;  // for each byte of a node's tests, the duties that it leaves in
};

// They point into the rules.
std::vector<Roster> rosters_for(const Rules& rules);

}  // namespace nwp::runtime::values
