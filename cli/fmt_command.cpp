#include "cli/fmt_command.h"

#include <fmt/core.h>

#include <cstdio>

#include "frontend/compilation.h"
#include "frontend/files.h"
#include "frontend/format/format.h"
#include "frontend/parse/parse.h"
#include "frontend/render.h"

namespace nwp::cli {
namespace {

// Line ends are the checkout's business, not the style's.
std::string with_line_ends_of(std::string_view original, std::string text) {
  const size_t first = original.find('\n');
  if (first == std::string_view::npos || first == 0 || original[first - 1] != '\r') return text;
  std::string result;
  for (const char each : text) {
    if (each == '\n') result += '\r';
    result += each;
  }
  return result;
}

int cannot(std::string_view action, const std::string& path, const std::string& cause) {
  frontend::print(frontend::error_at({}, fmt::format("cannot {} this file: {}", action, cause)), {{.path = path}});
  return 2;
}

int format_file(const std::string& path, bool check) {
  const bool piped = path == "-";
  const std::string shown = piped ? "<stdin>" : path;
  const frontend::FileContent content = piped ? frontend::read_stream(stdin) : frontend::read_file(path);
  if (content.error) return cannot("read", shown, *content.error);

  const frontend::Compilation program = frontend::analyze(content.bytes, shown);
  const frontend::FileSyntax& tree = program.modules[0].tree;
  // Piped text has no directory from which to find its imports, so only its syntax counts.
  if (!tree.well_formed || (!piped && frontend::has_errors(program.diagnostics))) {
    for (const ir::Diagnostic& each : program.diagnostics) frontend::print(each, program.files);
    return 2;
  }

  const std::string text = with_line_ends_of(content.bytes, frontend::format(program.files[0].text, tree));
  if (piped && !check) {
    const bool written = std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
    return written ? 0 : cannot("write", "<stdout>", "the output is closed or full");
  }
  if (text == content.bytes) return 0;
  if (check) {
    fmt::print("{}\n", frontend::harmless(shown));
    return 1;
  }
  const std::error_code problem = frontend::replace_file(path, text);
  return problem ? cannot("write", path, problem.message()) : 0;
}

}  // namespace

int format_files(const std::vector<std::string>& paths, bool check) {
  int status = 0;
  for (const std::string& path : paths) {
    const frontend::FoundFiles found = frontend::rule_files_at(path);
    if (!found.complete) status = cannot("read", path, "part of the directory cannot be listed");
    for (const std::string& file : found.paths) status = std::max(status, format_file(file, check));
  }
  return status;
}

}  // namespace nwp::cli
