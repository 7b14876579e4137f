#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir/formula.h"

namespace nwp::ir {

// A finding about the source, as data: the terminal and the editor each show it in their own way.
struct Diagnostic {
  enum class Severity : uint8_t { Error, Warning, Note };
  Severity severity = Severity::Error;
  Span span;
  std::string message;
  std::string detail;                      // more lines, such as a counterexample
  std::optional<std::string> replacement;  // text for `span` that would mend it
};

}  // namespace nwp::ir
