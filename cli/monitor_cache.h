#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace nwp::cli {

// The monitors that `nwp run` has built. An entry is a program that will be started, so it is used only if nobody else
// could have written it, and if it still ends with the hash of its bytes. Any failure just means that there is no
// entry.
class MonitorCache {
 public:
  explicit MonitorCache(const std::string& key);

  // An open file, or -1.
  int find() const;
  void store(std::string monitor) const;

 private:
  std::optional<std::filesystem::path> path_;
};

}  // namespace nwp::cli
