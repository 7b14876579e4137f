#pragma once

#include <string>
#include <vector>

#include "runtime/engine/run.h"
#include "runtime/live/live_options.h"
#include "runtime/readers/read_options.h"

namespace nwp::runtime {

enum class OutputForm : uint8_t { Text, Json, Junit, Github };

// What a monitor's command line and its `input` item ask for.
struct Options {
  std::vector<std::string> files;
  ReadOptions read;
  LiveOptions live;
  std::string output_path;
  OutputForm output = OutputForm::Text;
  std::string report_path;
  bool all = false;
  bool early_exit = false;
  bool allow_empty = false;
  bool keep_going = false;
  bool strict = false;
  bool violations_only = false;
  uint64_t cache_bytes = Session::kDefaultCacheBytes;
  uint64_t most_remembered_bytes = ValueEngine::kDefaultMostBytes;
  std::string answer;  // to --help or --version; if there is one, nothing is read

  Detail detail() const;
};

// Throws UsageError.
Options parse_options(const Program& program, int argc, char** argv);

}  // namespace nwp::runtime
