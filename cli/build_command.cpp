#include "cli/build_command.h"

#include <fmt/core.h>

#include <filesystem>

#include "cli/progress.h"
#include "codegen/library_headers.h"
#include "codegen/module.h"
#include "codegen/native.h"
#include "frontend/render.h"

namespace nwp::cli {
namespace {

namespace fs = std::filesystem;

struct Compiled {
  ir::Plan plan;
  std::string bytes;
};

// Generating code has nothing to fall back on, so neither a small budget nor what failed tries have used may stop it.
void renew(ir::Budget& budget, double scale) {
  ir::Budget fresh(scale);
  fresh.cancel = budget.cancel;
  fresh.progress = std::move(budget.progress);
  budget = std::move(fresh);
}

// The whole pipeline after the front end.
std::optional<Compiled> compile_rules(const ir::Specification& specification, const CompileOptions& compile, Emit emit,
                                      const std::string& prefix, std::vector<ir::Diagnostic>& diagnostics) {
  if (specification.properties.empty()) {
    diagnostics.push_back({.message = "this file has no `property`, so a monitor would have nothing to check"});
    return std::nullopt;
  }
  ir::Budget budget(compile.budget);
  const Progress progress(budget);
  passes::Translator translator(specification, budget);
  Compiled result{passes::plan_monitor(translator, compile.engine, emit != Emit::Library, diagnostics)};
  renew(budget, std::max(compile.budget, 1.0));
  try {
    const std::string module = emit == Emit::Library ? codegen::library_module(result.plan, translator.guards(), prefix)
                                                     : codegen::monitor_module(result.plan, translator.guards());
    if (budget.progress) budget.progress("generating machine code");
    result.bytes = emit == Emit::Library ? codegen::static_library(module, prefix, result.plan)
                   : emit == Emit::Llvm  ? codegen::optimized_ir(module)
                                         : codegen::executable(module, compile.with_kafka);
  } catch (const ir::TooLarge& error) {
    diagnostics.push_back(passes::too_large(error, specification.properties[0].span, "the monitor"));
    return std::nullopt;
  }
  return result;
}

std::optional<Compiled> compile_aloud(const ir::Specification& specification, const CompileOptions& compile, Emit emit,
                                      const std::string& prefix = "") {
  std::vector<ir::Diagnostic> diagnostics;
  std::optional<Compiled> result = compile_rules(specification, compile, emit, prefix, diagnostics);
  for (const ir::Diagnostic& diagnostic : diagnostics) frontend::print(diagnostic, specification.files);
  return result;
}

void choose_names(const std::string& rules, BuildOptions& options) {
  const std::string stem = fs::path(rules).stem();
  if (options.output.empty()) {
    options.output = options.emit == Emit::Library ? "lib" + stem + ".a"
                     : options.emit == Emit::Llvm  ? stem + ".ll"
                                                   : stem;
  }
  if (options.emit != Emit::Library) return;
  if (!options.output.ends_with(".a")) options.output += ".a";
  if (options.prefix.empty()) {
    options.prefix = fs::path(options.output).stem();
    if (options.prefix.starts_with("lib") && options.prefix.size() > 3) options.prefix.erase(0, 3);
    std::ranges::replace_if(options.prefix, [](char next) { return next == '-' || next == '.' || next == ' '; }, '_');
  }
  if (!codegen::is_valid_prefix(options.prefix)) {
    throw std::runtime_error(
        fmt::format("`{}` cannot start the library's C names; give another with --prefix", options.prefix));
  }
  for (const std::string& name : codegen::names_shadowed_by(options.prefix)) {
    frontend::print({.severity = ir::Diagnostic::Severity::Warning,
                     .message = fmt::format("the library's `{}` can take the place of the C library's", name),
                     .detail = "Give its names another start with --prefix."},
                    {});
  }
}

std::string make_word(const fs::path& path) {
  std::string word;
  for (const char next : fs::absolute(path).lexically_normal().string()) {
    if (next == ' ' || next == '#') word += '\\';
    word.append(next == '$' ? 2 : 1, next);
  }
  return word;
}

std::string make_rule(const std::string& output, const ir::Specification& specification) {
  std::string rule = make_word(output) + ":";
  for (const ir::SourceFile& file : specification.files) {
    if (fs::is_regular_file(file.path)) rule += " " + make_word(file.path);
  }
  return rule + "\n";
}

}  // namespace

std::optional<std::string> build_executable(const ir::Specification& specification, const CompileOptions& compile) {
  std::optional<Compiled> compiled = compile_aloud(specification, compile, Emit::Executable);
  return compiled ? std::optional(std::move(compiled->bytes)) : std::nullopt;
}

int build(const CompileOptions& compile, BuildOptions options) {
  if (compile.with_kafka && options.emit != Emit::Executable) throw std::runtime_error("--with kafka needs --emit exe");
  choose_names(compile.path, options);
  const std::optional<ir::Specification> specification = load_rules(compile.path);
  if (!specification) return kError;
  protect_rules(*specification, options.output);
  protect_rules(*specification, options.depfile);
  const std::optional<Compiled> compiled = compile_aloud(*specification, compile, options.emit, options.prefix);
  if (!compiled) return kError;
  if (options.emit == Emit::Library) {
    const std::string header = fs::path(options.output).replace_filename(options.prefix + ".h");
    write_output(header, codegen::c_header(compiled->plan, specification->fields, options.prefix));
    write_output(header + "pp", codegen::cpp_header(options.prefix));
  }
  write_output(options.output, compiled->bytes, options.emit == Emit::Executable);
  if (!options.depfile.empty()) write_output(options.depfile, make_rule(options.output, *specification));
  return kSuccess;
}

}  // namespace nwp::cli
