#include "cli/monitor_cache.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "cli/rules.h"

namespace nwp::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kCachedMonitors = 64;
constexpr std::string_view kSuffix = ".monitor";

bool is_ours_alone(const struct stat& status) {
  return status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

// It is made if it is missing, and closed to others if it is ours.
std::optional<fs::path> cache_directory() {
  for (const auto& [variable, below] : {std::pair("XDG_CACHE_HOME", "nwp"), {"HOME", ".cache/nwp"}}) {
    const char* value = std::getenv(variable);
    if (value == nullptr || value[0] != '/') continue;
    fs::path directory = fs::path(value) / below;
    const mode_t users_mask = umask(S_IRWXG | S_IRWXO);
    std::error_code ignored;
    fs::create_directories(directory, ignored);
    umask(users_mask);
    struct stat status{};
    if (stat(directory.c_str(), &status) != 0 || status.st_uid != geteuid()) break;
    if (is_ours_alone(status) || chmod(directory.c_str(), S_IRWXU) == 0) return directory;
    break;
  }
  return std::nullopt;
}

std::string seal_of(std::string_view bytes) {
  const XXH64_hash_t hash = XXH3_64bits(bytes.data(), bytes.size());
  return {reinterpret_cast<const char*>(&hash), sizeof hash};
}

bool is_whole(int file, size_t size) {
  void* mapped =
      size > sizeof(XXH64_hash_t) ? mmap(nullptr, size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0) : MAP_FAILED;
  if (mapped == MAP_FAILED) return false;
  const std::string_view bytes(static_cast<const char*>(mapped), size);
  const bool is_sealed = bytes.ends_with(seal_of(bytes.substr(0, size - sizeof(XXH64_hash_t))));
  munmap(mapped, size);
  return is_sealed;
}

void forget_oldest(const fs::path& directory) {
  std::vector<std::pair<fs::file_time_type, fs::path>> monitors;
  std::error_code gone;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory)) {
    if (entry.path().extension() == kSuffix) monitors.emplace_back(entry.last_write_time(gone), entry.path());
  }
  std::ranges::sort(monitors, std::greater());
  for (size_t at = kCachedMonitors; at < monitors.size(); ++at) fs::remove(monitors[at].second, gone);
}

}  // namespace

MonitorCache::MonitorCache(const std::string& key) : path_(cache_directory()) {
  if (path_) *path_ /= key + std::string(kSuffix);
}

int MonitorCache::find() const {
  const int file = path_ ? open(path_->c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1;
  if (file < 0) return -1;
  struct stat status{};
  if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && is_ours_alone(status) && is_whole(file, status.st_size)) {
    futimens(file, nullptr);
    return file;
  }
  close(file);
  return -1;
}

void MonitorCache::store(std::string monitor) const {
  if (!path_) return;
  std::error_code absent;
  if (!fs::is_regular_file(fs::symlink_status(*path_, absent))) fs::remove(*path_, absent);
  const mode_t users_mask = umask(S_IRWXG | S_IRWXO);
  try {
    write_output(*path_, monitor += seal_of(monitor), true);
    forget_oldest(path_->parent_path());
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): without a cache the monitor still runs
  }
  umask(users_mask);
}

}  // namespace nwp::cli
