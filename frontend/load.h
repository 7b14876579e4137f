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

struct Compilation;

// For those who need more of a file than its specification: see compilation.h.
Compilation analyze_file(const std::string& path);
Loaded load(const Compilation& program);

}  // namespace nwp::frontend
