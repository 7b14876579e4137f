#pragma once

#include "runtime/values/datum.h"

namespace nwp::runtime::values {

// An int or a truth, read in machine words with no clue and no promise. Where that is not enough it is Unsure, and the
// expression must be evaluated in full. Otherwise it is what that would give.
struct Glance {
  enum class Kind : uint8_t { Word, Absent, Unsure };

  static Glance of_word(int64_t word) { return {word, Kind::Word}; }
  static Glance of_truth(bool truth) { return of_word(truth ? 1 : 0); }
  static Glance absent() { return {0, Kind::Absent}; }
  static Glance unsure() { return {0, Kind::Unsure}; }
  static Glance of(const Datum& datum) {
    return datum.is(Datum::Kind::Word) ? of_word(datum.integer()) : datum.is_absent() ? absent() : unsure();
  }

  bool is_word() const { return kind == Kind::Word; }
  bool is_false() const { return is_word() && word == 0; }

  int64_t word;
  Kind kind;
};

}  // namespace nwp::runtime::values
