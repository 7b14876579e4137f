#pragma once

#include <array>
#include <string>
#include <string_view>

#include "ir/formula.h"
#include "ir/word_automaton.h"

namespace nwp::ir {

// A regular set of strings, as a minimal automaton over classes of UTF-8 bytes. What it says of bytes that are not
// UTF-8 is arbitrary, so a search for members starts from `all_text`.
struct TextAutomaton {
  std::array<uint8_t, 256> class_of{};
  WordAutomaton classes;

  uint32_t next(uint32_t state, uint8_t byte) const { return classes.next(state, class_of[byte]); }
  bool accepts(std::string_view text) const;
};

TextAutomaton all_text(Budget& budget);

// The strings that pass `test` with `argument`. Throws BadRegex.
TextAutomaton text_automaton(TextTest test, std::string_view argument, Budget& budget);

// The members of `left` that `right` accepts, or, if `wanted` is false, rejects.
TextAutomaton restrict_text(const TextAutomaton& left, const TextAutomaton& right, bool wanted, Budget& budget);

// `count` distinct members, or all of them if there are fewer: short and readable ones first, the empty string last.
std::vector<std::string> some_members(const TextAutomaton& automaton, size_t count, Budget& budget);

}  // namespace nwp::ir
