#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ir/diagnostic.h"
#include "ir/specification.h"

namespace nwp::frontend {

// `FILE:LINE:COLUMN: error: MESSAGE`, the source line with a caret, and the detail. It ends with a line end.
std::string render(const ir::Diagnostic& diagnostic, const std::vector<ir::SourceFile>& files, bool colour);

// Renders to standard error, in colour if that is a terminal and NO_COLOR is not set.
void print(const ir::Diagnostic& diagnostic, const std::vector<ir::SourceFile>& files);

// `FILE:LINE:COLUMN`. Both count from 1, the column in characters.
std::string place_of(ir::Span span, const std::vector<ir::SourceFile>& files);

// `text` with each character that could steer a terminal or reorder a line spelled out, as in `<U+001B>`.
std::string harmless(std::string_view text);

}  // namespace nwp::frontend
