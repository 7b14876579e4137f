#pragma once

#include "cli/rules.h"

namespace nwp::cli {

enum class Emit : uint8_t { Executable, Library, Llvm };

struct BuildOptions {
  Emit emit = Emit::Executable;
  std::string output;  // by default, named after the rules
  std::string prefix;  // of a library's names; by default, its file's name
  std::string depfile;
};

// `nwp build`.
int build(const CompileOptions& compile, BuildOptions options);

// The bytes of a monitor. Prints diagnostics, and gives nothing if one is an error.
std::optional<std::string> build_executable(const ir::Specification& specification, const CompileOptions& compile);

}  // namespace nwp::cli
