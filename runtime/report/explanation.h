#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"
#include "runtime/readers/sink.h"
#include "runtime/report/node_words.h"

// Puts findings into words, for every report alike. Each result is one printable line.
namespace nwp::runtime {

class Outline;

// What is at hand when a verdict is reached.
struct Scene {
  EventKind kind = EventKind::Event;
  const Value* values = nullptr;     // of the event that decided, if one did
  std::shared_ptr<Outline> outline;  // only with --report; it grows until the trace ends
};

struct Fact {
  std::string_view label;  // empty if it continues the one before
  std::string text;

  std::string padded_label() const { return std::string(label) + std::string(6 - label.size(), ' '); }
};

// Where a property was violated, by which node, within which calls, and which part of the rule failed.
std::vector<Fact> explain(const Program& program, const TraceOrigin& trace, const Verdict& violation,
                          const Scene& scene);

// The same, as briefly as tells one violation from another.
std::string explain_briefly(const Program& program, const TraceOrigin& trace, const Verdict& violation);
std::string explain_offender(const Program& program, const TraceOrigin& trace, uint64_t property,
                             const Offender& offender);

std::string description_of(const PropertyInfo& property);
// "rules.nwp:12"
std::string source_of(const PropertyInfo& property);
// "every node[query]", without the body.
std::string selection_of(const Text& every);
// Source text with each run of white space as one space.
std::string on_one_line(std::string_view text, size_t limit);

inline constexpr size_t kMostListed = 5;
// "a, b, c, d, e and 7 more"
std::string short_list(const std::vector<std::string>& items);

std::string file_text(std::string_view file);
// "trace.jsonl:12:5", as far as `error` knows it. `file` is the one being read.
std::string place_of_error(const InputError& error, std::string_view file);

}  // namespace nwp::runtime
