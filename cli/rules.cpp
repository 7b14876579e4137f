#include "cli/rules.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "frontend/files.h"
#include "frontend/render.h"

namespace nwp::cli {
namespace {

bool write_and_close(int file, std::string_view content) {
  if (file < 0) return false;
  const bool written = frontend::write_all(file, content);
  return close(file) == 0 && written;
}

// A monitor that is running keeps its old file, and nobody sees half of the new one.
bool replace_whole(const std::string& path, std::string_view content, mode_t mode) {
  const std::string scratch = fmt::format("{}.{}.tmp", path, getpid());
  if (write_and_close(open(scratch.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, mode), content) &&
      rename(scratch.c_str(), path.c_str()) == 0) {
    return true;
  }
  const int cause = errno;
  unlink(scratch.c_str());
  errno = cause;
  return false;
}

}  // namespace

std::optional<ir::Specification> load_rules(const std::string& path) {
  frontend::Loaded loaded = frontend::load_file(path);
  for (const ir::Diagnostic& diagnostic : loaded.diagnostics) frontend::print(diagnostic, loaded.specification.files);
  return loaded.ok() ? std::optional(std::move(loaded.specification)) : std::nullopt;
}

void protect_rules(const ir::Specification& specification, const std::string& output) {
  for (const ir::SourceFile& file : specification.files) {
    std::error_code absent;
    if (std::filesystem::equivalent(file.path, output, absent))
      throw std::runtime_error("the output would replace the rules in " + file.path);
  }
}

void write_output(const std::string& path, std::string_view content, bool executable) {
  struct stat existing{};
  const mode_t mode = executable ? 0777 : 0666;
  const bool is_special = lstat(path.c_str(), &existing) == 0 && !S_ISREG(existing.st_mode);
  const bool done = path == "-" ? frontend::write_all(STDOUT_FILENO, content)
                    : is_special
                        ? write_and_close(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, mode), content)
                        : replace_whole(path, content, mode);
  if (!done)
    throw std::system_error(errno, std::generic_category(), "cannot write " + (path == "-" ? "the output" : path));
}

}  // namespace nwp::cli
