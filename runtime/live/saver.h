#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "runtime/live/live_options.h"

namespace nwp::runtime {

// Writes traces into a folder, each as ID.json, in the format that docs/live.md describes.
class Saver {
 public:
  static constexpr int kFormatVersion = 1;

  // Makes the folder if need be. Throws UsageError.
  Saver(const std::string& folder, uint64_t most_bytes);

  // `request` is protobuf. Returns why it failed, or nothing. A file appears whole or not at all.
  std::string save(std::string_view trace, std::string_view request, std::span<const std::string_view> violated);

 private:
  void count_bytes();
  // Returns errno, or 0.
  int write_file(const std::string& path, std::string_view text) const;

  std::string folder_;
  uint64_t most_bytes_;
  uint64_t bytes_ = 0;
  Millis next_count_;  // someone may be emptying the folder
};

}  // namespace nwp::runtime
