#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"
#include "runtime/readers/sink.h"
#include "runtime/report/excerpt.h"

// Puts findings into words, for every report alike. Each result is one printable line.
namespace nwp::runtime {

struct Fact {
  std::string_view label;
  std::string text;
};

// Where a property was violated, by which node, within which calls, and which part of the rule failed.
std::vector<Fact> explain(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                          const Scene& scene);

// The same, as briefly as tells one violation from another.
std::string explain_briefly(const Program& program, const TraceOrigin& trace, const Verdict& violation);
std::string explain_offender(const Program& program, const TraceOrigin& trace, const Offender& offender);

std::string description_of(const PropertyInfo& property);
// "rules.nwp:12"
std::string source_of(const PropertyInfo& property);
// "every node[query]", without the body.
std::string selection_of(const Text& every);
// Source text with each run of white space as one space.
std::string on_one_line(std::string_view text, size_t limit);

// A node's name, in quotes unless it is a plain word.
std::string name_text(std::string_view name);
// "size = 3, return.size = 2"
std::string values_text(const Program& program, const std::vector<FieldValue>& values);
std::string file_text(std::string_view file);
// "trace.jsonl:12:5", as far as `error` knows it. `file` is the one being read.
std::string place_of_error(const InputError& error, std::string_view file);

}  // namespace nwp::runtime
