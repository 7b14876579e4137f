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
  const Selector* selector = nullptr;
  const Expr* select = nullptr;     // for a shortcut with a body: the Select in that,
  const Selector* inner = nullptr;  // and its selector
};

// Up to 64 duties, in the order in which they are done. A set of them is a bit for each.
class Roster {
 public:
  bool is_full() const { return duties_.size() == 64; }

  // `test` is as in Selector.
  void add(const Duty& duty, uint32_t test) {
    const uint64_t own = uint64_t{1} << duties_.size();
    const size_t own_byte = test == kNothing ? 0 : test / 8;
    while (by_tests_.size() <= own_byte) by_tests_.emplace_back().fill(own - 1);
    for (size_t byte = 0; byte < by_tests_.size(); ++byte) {
      for (uint32_t tests = 0; tests < 256; ++tests) {
        if (test == kNothing || byte != own_byte || (tests >> test % 8 & 1) != 0) by_tests_[byte][tests] |= own;
      }
    }
    (duty.kind < Duty::Kind::OfferAtEnd ? at_start_of_call : at_end_of_call) |= own;
    if (duty.kind != Duty::Kind::AwaitAnswer) at_leaf |= own;
    duties_.push_back(duty);
  }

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

}  // namespace nwp::runtime::values
