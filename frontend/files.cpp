#include "frontend/files.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <tuple>

namespace nwp::frontend {

namespace fs = std::filesystem;

std::string identity_of(const std::string& path) {
  std::error_code problem;
  const fs::path absolute = fs::absolute(path, problem);
  const fs::path real = fs::weakly_canonical(absolute, problem);
  return problem ? absolute : real;
}

FoundFiles rule_files_at(const std::string& path, size_t most_entries) {
  std::error_code problem;
  if (!fs::is_directory(path, problem)) return {.paths = {path}};
  FoundFiles found;
  fs::recursive_directory_iterator entry(path, fs::directory_options::skip_permission_denied, problem);
  for (; !problem && entry != fs::end(entry) && most_entries > 0; entry.increment(problem), --most_entries) {
    const std::string name = entry->path().filename();
    std::error_code ignored;
    if (name.starts_with('.') || name == "node_modules") {
      entry.disable_recursion_pending();
    } else if (name.ends_with(".nwp") && entry->is_regular_file(ignored)) {
      found.paths.push_back(entry->path());
    }
  }
  found.complete = !problem && entry == fs::end(entry);
  std::ranges::sort(found.paths);
  return found;
}

bool write_all(int file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = write(file, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    content.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return true;
}

std::error_code replace_file(const std::string& path, std::string_view content) {
  const auto last_error = [] { return std::error_code(errno, std::generic_category()); };
  const std::string target = identity_of(path);
  struct stat old{};
  if (stat(target.c_str(), &old) != 0 || access(target.c_str(), W_OK) != 0) return last_error();
  if (!S_ISREG(old.st_mode)) return std::make_error_code(std::errc::not_supported);
  std::string draft = fs::path(target).replace_filename(".nwp-XXXXXX");
  const int file = mkstemp(draft.data());
  if (file < 0) return last_error();
  std::error_code problem;
  // Only root may give a file away; for others the copy is their own.
  std::ignore = fchown(file, old.st_uid, old.st_gid);
  if (fchmod(file, old.st_mode) != 0 || !write_all(file, content)) problem = last_error();
  if (close(file) != 0 && !problem) problem = last_error();
  if (!problem) fs::rename(draft, target, problem);
  if (problem) unlink(draft.c_str());
  return problem;
}

}  // namespace nwp::frontend
