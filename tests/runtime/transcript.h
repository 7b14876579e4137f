#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/readers/read_options.h"

namespace nwp::runtime::test {

struct Scenario {
  // Fields beyond `name`, each a key with an optional type: "size:int".
  std::vector<std::string> fields;
  ReadOptions options;
  bool keep_going = false;
  bool with_places = false;
  size_t piece_bytes = std::string_view::npos;  // how much each read gives
};

// What the readers make of some files. A trace is `[NAME]`, its events, and `$` if it ended. A call is `<name`, a
// return `>name` and a plain event `.name`, each with any other fields in braces. Errors, as `! LINE:COLUMN CAUSE`,
// and notes, as `# NOTE`, follow. Each has a line of its own.
std::string transcript(const std::vector<std::string_view>& files, const Scenario& scenario);

// A transcript with its error reduced to `!`, and without text just before that. Where in a run of text or in a tag a
// fault is noticed depends on the parser, and on how much had been read.
std::string up_to_refusal(std::string_view transcript);

// The scenarios that must give the same transcript as `scenario`, with other parsers, windows and pieces. The first is
// the slow and obvious one.
std::vector<Scenario> equivalent_scenarios(const Scenario& scenario);

}  // namespace nwp::runtime::test
