#include "frontend/compilation.h"

#include <fmt/core.h>

#include <array>
#include <tuple>

#include "frontend/imports.h"
#include "frontend/limits.h"
#include "frontend/lower/lowerer.h"
#include "frontend/names.h"

namespace nwp::frontend {
namespace {

// In the order of the source, each once, and not so many that the first scroll away.
void tidy(Diagnostics& diagnostics) {
  std::ranges::sort(diagnostics, {}, [](const ir::Diagnostic& each) { return std::tie(each.span, each.message); });
  const auto repeats = std::ranges::unique(diagnostics, [](const ir::Diagnostic& a, const ir::Diagnostic& b) {
    return a.span == b.span && a.message == b.message;
  });
  diagnostics.erase(repeats.begin(), repeats.end());
  if (diagnostics.size() <= limits::kDiagnostics) return;
  const bool failed = has_errors(diagnostics);
  diagnostics.resize(limits::kDiagnostics + 1);
  diagnostics.back() =
      error_at(diagnostics.back().span, fmt::format("only the first {} findings are shown", limits::kDiagnostics));
  if (!failed) diagnostics.back().severity = ir::Diagnostic::Severity::Warning;
}

}  // namespace

std::string_view name_of(Sort sort) {
  constexpr std::array<std::string_view, 10> kNames{"bool", "int",     "bits",  "float", "string",
                                                    "int",  "formula", "field", "node",  "unknown"};
  return kNames[static_cast<size_t>(sort)];
}

Compilation analyze(std::string_view bytes, std::string path, const FileReader& reader) {
  Compilation program;
  parse_with_imports(program, bytes, std::move(path), reader);
  resolve_names(program);
  Lowerer(program).lower_program();
  tidy(program.diagnostics);
  return program;
}

}  // namespace nwp::frontend
