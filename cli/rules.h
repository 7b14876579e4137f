#pragma once

#include <optional>

#include "frontend/load.h"
#include "passes/monitor/plan.h"

// What the commands that compile have in common.
namespace nwp::cli {

inline constexpr int kSuccess = 0;
inline constexpr int kFinding = 1;
inline constexpr int kError = 2;

struct CompileOptions {
  std::string path;
  double budget = 1;
  passes::Engine engine = passes::Engine::Automatic;
  bool with_kafka = false;
};

// Prints the file's diagnostics. Nothing if one is an error.
std::optional<ir::Specification> load_rules(const std::string& path);

// Throws std::runtime_error if `output` is one of the files of the rules.
void protect_rules(const ir::Specification& specification, const std::string& output);

// Throws std::runtime_error. `-` is standard output.
void write_output(const std::string& path, std::string_view content, bool executable = false);

}  // namespace nwp::cli
