#include "frontend/load.h"

#include "frontend/compilation.h"
#include "frontend/extract.h"

namespace nwp::frontend {

bool Loaded::ok() const { return !has_errors(diagnostics); }

Compilation analyze_file(const std::string& path) {
  const FileContent content = read_file(path);
  Compilation program = analyze(content.bytes, path);
  if (content.error) program.diagnostics.push_back(error_at({}, "cannot read this file: " + *content.error));
  return program;
}

Loaded load(const Compilation& program) {
  if (has_errors(program.diagnostics)) return {{.files = program.files}, program.diagnostics};
  const ir::Specification& whole = program.lowered.specification;
  return {extract(program, whole.properties, whole.claims).specification, program.diagnostics};
}

Loaded load_file(const std::string& path) { return load(analyze_file(path)); }

Loaded load_text(std::string_view text, std::string path) { return load(analyze(text, std::move(path))); }

}  // namespace nwp::frontend
