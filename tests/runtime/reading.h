#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "runtime/text/strings.h"
#include "tests/runtime/transcript.h"

namespace nwp::runtime::test {

using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

// The transcript, which every way of reading must agree on.
inline std::string read_files(const std::vector<std::string_view>& files, const Scenario& scenario = {}) {
  const std::vector<Scenario> ways = equivalent_scenarios(scenario);
  std::string obvious = transcript(files, ways[0]);
  for (size_t way = 1; way < ways.size(); ++way) {
    EXPECT_EQ(transcript(files, ways[way]), obvious) << "way " << way << " on " << files[0].substr(0, 2000);
  }
  return obvious;
}

inline std::string read(std::string_view file, const Scenario& scenario = {}) { return read_files({file}, scenario); }

inline Scenario as(Format format, std::vector<std::string> fields = {}) {
  return {.fields = std::move(fields), .options = {.format = format}};
}

inline std::string repeated(std::string_view text, size_t times) {
  std::string whole;
  while (times-- > 0) whole += text;
  return whole;
}

// Other people's files, which are not part of the project and may be absent.
inline std::filesystem::path public_folder(std::string_view name) {
  const char* shared = std::getenv("NWP_SHARED_DIR");
  return std::filesystem::path(shared != nullptr ? shared : NWP_SOURCE_DIR "/../shared") / "public" / name;
}

inline std::string contents_of(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

}  // namespace nwp::runtime::test
