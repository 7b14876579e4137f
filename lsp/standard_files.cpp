#include "lsp/standard_files.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "frontend/files.h"
#include "frontend/source.h"
#include "frontend/standard_library.h"

namespace nwp::lsp {
namespace {

std::string cache_home() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  if (cache != nullptr && cache[0] == '/') return cache;
  const char* home = std::getenv("HOME");
  return fmt::format("{}/.cache", home != nullptr ? home : "");
}

// Named after its content, so that two versions of nwp do not show each other's library.
const std::string& standard_directory() {
  static const std::string directory = [] {
    std::string all;
    for (const auto& [name, text] : frontend::standard_modules()) all += text;
    return frontend::identity_of(fmt::format("{}/nwp-stdlib/{:016x}", cache_home(), std::hash<std::string>()(all)));
  }();
  return directory;
}

}  // namespace

std::string standard_file(const std::string& module) { return fmt::format("{}/{}.nwp", standard_directory(), module); }

bool is_standard_file(const std::string& identity) { return identity.starts_with(standard_directory() + "/"); }

void write_standard_files() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  fs::create_directories(standard_directory(), ignored);
  for (const auto& [name, text] : frontend::standard_modules()) {
    const std::string path = standard_file(fmt::format("std.{}", name));
    if (frontend::read_file(path).bytes == text) continue;
    // Another server may be doing the same.
    const std::string draft = fmt::format("{}.{}", path, getpid());
    std::ofstream(draft) << text;
    fs::permissions(draft, fs::perms::owner_read | fs::perms::group_read | fs::perms::others_read, ignored);
    fs::rename(draft, path, ignored);
  }
}

}  // namespace nwp::lsp
