#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "ir/diagnostic.h"

namespace nwp::frontend {

using Diagnostics = std::vector<ir::Diagnostic>;

inline ir::Diagnostic error_at(ir::Span span, std::string message, std::string detail = {}) {
  return {.span = span, .message = std::move(message), .detail = std::move(detail)};
}

inline bool has_errors(const Diagnostics& diagnostics) {
  return std::ranges::any_of(
      diagnostics, [](const ir::Diagnostic& each) { return each.severity == ir::Diagnostic::Severity::Error; });
}

}  // namespace nwp::frontend
