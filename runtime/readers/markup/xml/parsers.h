#pragma once

#include <cstdint>
#include <string_view>

#include "runtime/readers/markup/xml/elements.h"

// The two parsers of XML. Both need CheckedText, and give the same events and refusals.
namespace nwp::runtime::xml {

// An unfinished token up to this size is tried again after every read, so that no verdict on a pipe is held back. A
// longer one is only once it has doubled, so twice the limit is the first sure sign that it is too long.
inline constexpr size_t kPromptTokenBytes = 1 << 20;
inline uint64_t most_token_bytes(const Limits& limits) { return 2 * limits.value_bytes + (64 << 10); }

// What the scanner needs to know of all that comes before the root element.
struct Prolog {
  uint64_t lines = 0;
  uint64_t last_line_bytes = 0;
  bool has_outer_dtd = false;
};

// `text` starts at the root element.
void scan(ByteSource& text, const Prolog& prolog, const ReadOptions& options, Elements& elements);

void parse_with_expat(ByteSource& text, const Limits& limits, Elements& elements);

}  // namespace nwp::runtime::xml
