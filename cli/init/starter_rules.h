#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/init/census.h"

namespace nwp::cli {

struct StarterRule {
  std::string title;  // its name is made of this
  std::string comment;
  std::string formula;
};

struct StarterRules {
  std::string_view module;  // of the standard library
  std::vector<StarterRule> rules;
};

// The library's rules that apply to an input, with bounds that leave room above what the census found.
StarterRules starter_rules(runtime::Format format, const Census& census);

// As the language writes it.
std::string string_literal(std::string_view text);

}  // namespace nwp::cli
