#pragma once

#include <string>
#include <vector>

namespace nwp::cli {

struct InitOptions {
  std::vector<std::string> files;
  std::string output = "rules.nwp";
  std::string format;
  std::vector<std::string> options;  // of the `input` item, as "events" or "kind=ev"
};

// `nwp init`: proposes rules for some traces, tries them there, and writes those that fail as comments.
int init(InitOptions options);

}  // namespace nwp::cli
