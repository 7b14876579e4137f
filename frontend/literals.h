#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "frontend/diagnostics.h"

namespace nwp::frontend {

struct Number {
  enum class Kind : uint8_t { Integer, Duration, Real };
  Kind kind = Kind::Integer;
  ir::Int128 integer = 0;  // a duration is in nanoseconds
  double real = 0;
};

// Each takes the text of one token at `span`, and adds a diagnostic if it is not a valid literal.
std::optional<Number> read_number(std::string_view text, ir::Span span, Diagnostics& diagnostics);
std::string read_string(std::string_view text, ir::Span span, Diagnostics& diagnostics);

// The literal that stands for `text`.
std::string quote(std::string_view text);

}  // namespace nwp::frontend
