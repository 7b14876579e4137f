#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "ir/text/char_set.h"

namespace nwp::ir {

struct Regex {
  enum class Op : uint8_t { Chars, Sequence, Choice, Repeat, AtStart, AtEnd };
  Op op = Op::Sequence;
  CharSet chars;
  std::vector<Regex> parts;
  uint32_t least = 0;
  uint32_t most = 0;
};

struct BadRegex : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Reads RE2's syntax, less word boundaries, `\C` and multi-line mode. `.` matches line ends. Throws BadRegex.
Regex parse_regex(std::string_view pattern);

// Why `pattern` is not a regular expression that `matches` accepts, if it is not.
std::optional<std::string> regex_error(std::string_view pattern);

}  // namespace nwp::ir
