#pragma once

#include <optional>

#include "runtime/input/source.h"
#include "runtime/readers/read_options.h"

namespace nwp::runtime {

// The format that the start of `text` shows: never `spans`, `json` or `tags`. Nothing if there is only white space or
// an empty list. It looks no further than the first record, uses up nothing, and throws InputError if it cannot tell.
std::optional<Format> detect_format(Lookahead& text, const ReadOptions& options);

}  // namespace nwp::runtime
