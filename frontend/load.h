#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ir/diagnostic.h"
#include "ir/specification.h"

namespace nwp::frontend {

// After an error, the specification has its files and nothing else.
struct Loaded {
  ir::Specification specification;
  std::vector<ir::Diagnostic> diagnostics;

  // There is no error, though there may be warnings.
  bool ok() const;
};

Loaded load_file(const std::string& path);

// `text` is the bytes of a file; its imports are found from `path`.
Loaded load_text(std::string_view text, std::string path);

struct Program;

// For those who need more of a file than its specification: see program.h.
Program analyze_file(const std::string& path);
Loaded load(const Program& program);

}  // namespace nwp::frontend
