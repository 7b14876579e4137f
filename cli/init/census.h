#pragma once

#include <map>
#include <set>
#include <string>

#include "runtime/show/input_survey.h"

namespace nwp::cli {

// What some traces are like, as far as that suggests rules. Each collection is bounded.
class Census final : public runtime::Sink {
 public:
  static constexpr size_t kMostEntries = 2000;

  struct RootFacts {
    uint64_t count = 0;
    int64_t longest = 0;          // duration
    std::set<std::string> types;  // of a JSON value
  };

  // Makes the survey's second pass.
  explicit Census(runtime::InputSurvey& survey);

  std::unique_ptr<runtime::TraceSink> open(runtime::TraceOrigin origin) override;
  void bad_record(const runtime::InputError& error) override { throw error; }

  uint64_t traces = 0;
  uint64_t depth = 0;
  std::set<std::string> names;
  std::map<std::string, RootFacts> roots;                // by name
  std::map<std::string, RootFacts> members;              // the children of roots
  std::map<std::string, std::set<std::string>> callers;  // of each service; "" if it starts a trace

 private:
  class Trace;

  runtime::InputSurvey& survey_;
  std::optional<size_t> time_, service_, type_;
};

}  // namespace nwp::cli
