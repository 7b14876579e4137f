#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ir/diagnostic.h"

namespace nwp::frontend {

// The candidate that `written` is most likely a misspelling of, if any is near enough.
std::optional<std::string> nearest(std::string_view written, const std::vector<std::string_view>& candidates);

// Adds "did you mean" and the replacement to a diagnostic about the word `written`, if a candidate is near it.
ir::Diagnostic with_suggestion(ir::Diagnostic diagnostic, std::string_view written,
                               const std::vector<std::string_view>& candidates);

// "`a`, `b` or `c`"
std::string list_of_words(const std::vector<std::string_view>& words);

}  // namespace nwp::frontend
