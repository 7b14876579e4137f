#include "tests/frontend/sources.h"

#include "frontend/render.h"

namespace nwp::testing {

namespace fs = std::filesystem;

frontend::Compilation analyze(const std::string& source, const std::map<std::string, std::string>& others) {
  return frontend::analyze(source, "main.nwp", [&](const std::string& path) -> frontend::FileContent {
    const auto found = others.find(fs::path(path).lexically_normal());
    if (found == others.end()) return {.error = "no such file"};
    return {found->second};
  });
}

std::string shown(const frontend::Compilation& program) {
  std::string text;
  for (const ir::Diagnostic& each : program.diagnostics) text += frontend::render(each, program.files, false);
  return text;
}

std::vector<fs::path> rule_files(std::initializer_list<const char*> directories) {
  std::vector<fs::path> files;
  for (const char* directory : directories) {
    for (const auto& entry : fs::recursive_directory_iterator(fs::path(NWP_SOURCE_DIR) / directory)) {
      if (entry.path().extension() == ".nwp") files.push_back(entry.path());
    }
  }
  std::ranges::sort(files);
  return files;
}

std::string repeat(const std::string& text, size_t times) {
  std::string result;
  while (times-- > 0) result += text;
  return result;
}

}  // namespace nwp::testing
