#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "passes/logic/survey.h"
#include "tests/passes/samples.h"
#include "tests/support/evaluator.h"
#include "tests/support/event_lines.h"
#include "tests/support/random_trace.h"
#include "tests/support/random_values.h"
#include "tests/support/rounds.h"

// Native monitors of random rules, on random traces, against the direct evaluator.
namespace nwp::testing {
namespace {

using namespace ir;

struct Reported {
  std::optional<bool> holds;
  uint64_t event = 0;
  bool at_end = false;
  std::vector<uint64_t> offenders;  // sorted
  std::set<Value> values;

  auto verdict() const { return std::tuple(holds, event, at_end); }
  bool operator==(const Reported&) const = default;
};
using Report = std::map<std::pair<size_t, std::string>, Reported>;  // by trace and property

class Trial {
 public:
  explicit Trial(uint64_t seed, bool relates_values = false)
      : random_(seed), folder_(::testing::TempDir() + "nwp-monitors-" + std::to_string(getpid())) {
    SourceOptions options = options_for(seed);
    options.properties = 5;
    source = relates_values ? random_value_source(random_, 8, 3) : random_source(random_, options);
    specification = specification_of(source);
    std::filesystem::create_directories(folder_);
    std::ofstream(folder_ / "rules.nwp") << source;
    std::ofstream input(folder_ / "input.jsonl");
    for (int round = 0; round < 400 && traces.size() < 40; ++round) {
      const Trace trace = relates_values
                              ? random_keyed_trace(specification, random_, 12)
                              : random_trace(specification, random_,
                                             {.most_events = round % 8 == 0 ? 40U : 10U, .balanced = round % 3 == 0});
      if (trace.empty() || !Evaluator(specification, trace).assumptions_hold()) continue;
      input << to_event_lines(specification, trace, std::to_string(traces.size()));
      traces.push_back(trace);
    }
  }
  ~Trial() { std::filesystem::remove_all(folder_); }

  void build(const std::string& flags) {
    // With this, the generated code is linked with engines that have sanitizers; see tests/sanitized/run.
    const char* link = std::getenv("NWP_LINK_MONITOR");
    const std::string output = link == nullptr ? " -o monitor " : " --emit llvm -o rules.ll ";
    EXPECT_EQ(shell(NWP_COMMAND " build rules.nwp" + output + flags), 0) << errors_;
    late_ = errors_;
    if (link == nullptr) return;
    EXPECT_EQ(shell(std::string(link) + " rules.ll -o monitor"), 0) << errors_;
    errors_ = late_;
  }

  bool may_be_late(const Property& property) const {
    return late_.find("for `" + property.name + "`") != std::string::npos ||
           passes::survey(specification, property.formula).uses_neighbours;
  }

  Report run(const std::string& flags) {
    const int status = shell("./monitor --output json " + flags + " input.jsonl >output.jsonl");
    Report report;
    bool violated = false;
    std::ifstream output(folder_ / "output.jsonl");
    for (std::string text; std::getline(output, text);) {
      const auto line = nlohmann::json::parse(text);
      Reported& entry = report[{std::stoul(line["trace"].get<std::string>()), line["property"]}];
      if (line.contains("value")) {
        const auto& value = line["value"];
        entry.values.insert(value.is_string() ? Value(value.get<std::string>()) : Value(value.get<int64_t>()));
        continue;
      }
      if (line.contains("offender")) {
        const uint64_t offender = line["offender"];
        entry.offenders.insert(std::ranges::upper_bound(entry.offenders, offender), offender);
        continue;
      }
      EXPECT_FALSE(entry.holds) << "twice: " << text;
      entry = {line["verdict"] == "holds", line["event"], line["at_end"], entry.offenders, entry.values};
      violated = violated || !*entry.holds;
    }
    EXPECT_EQ(status, violated ? 1 : 0) << errors_;
    EXPECT_FALSE(said("Sanitizer")) << errors_;
    return report;
  }

  bool said(const std::string& text) const { return errors_.find(text) != std::string::npos; }
  Random& random() { return random_; }

  std::string source;
  Specification specification;
  std::vector<Trace> traces;

 private:
  int shell(const std::string& command) {
    const int status = std::system(("cd '" + folder_.string() + "' && " + command + " 2>errors").c_str());
    std::getline(std::ifstream(folder_ / "errors"), errors_ = "", '\0');
    return WEXITSTATUS(status);
  }

  Random random_;
  std::filesystem::path folder_;
  std::string errors_;
  std::string late_;
};

// No continuation may overturn a verdict, and one event sooner some continuation must.
void expect_earliest(Trial& trial, const Report& report, size_t& certified) {
  Budget budget(0.05);
  passes::Translator translator(trial.specification, budget);
  passes::Goals goals(translator);
  for (const auto& [key, reported] : report) {
    const Property& property = *std::ranges::find(trial.specification.properties, key.second, &Property::name);
    SCOPED_TRACE(property.name + " on\n" + to_event_lines(trial.specification, trial.traces[key.first]));
    const Trace read(trial.traces[key.first].begin(), trial.traces[key.first].begin() + reported.event);
    for (int round = 0; round < 4 && !reported.at_end; ++round) {
      Trace longer = read;
      std::ranges::copy(random_trace(trial.specification, trial.random(), {.most_events = 2U * round}),
                        std::back_inserter(longer));
      Evaluator evaluator(trial.specification, longer);
      ASSERT_TRUE(!evaluator.assumptions_hold() || evaluator.holds(property.formula) == reported.holds);
    }
    if (key.first % 10 != 1 || trial.may_be_late(property)) continue;
    const auto overturned = [&](size_t events) {
      return attempt(budget, 1, [&] {
        return continuation({read.begin(), read.begin() + events}, {property.formula, !*reported.holds}, translator,
                            goals)
            .has_value();
      });
    };
    ASSERT_NE(overturned(read.size()), !reported.at_end) << "at " << read.size();
    if (read.empty()) continue;
    const std::optional<bool> sooner = overturned(read.size() - 1);
    ASSERT_NE(sooner, false) << "before " << read.size();
    certified += sooner ? 1 : 0;
  }
}

void expect_right(Trial& trial, Report& report, bool with_offenders, size_t& compared) {
  for (size_t index = 0; index < trial.traces.size(); ++index) {
    Evaluator evaluator(trial.specification, trial.traces[index]);
    for (const Property& property : trial.specification.properties) {
      SCOPED_TRACE(property.name + " on\n" + to_event_lines(trial.specification, trial.traces[index]));
      Reported& reported = report[{index, property.name}];
      ASSERT_EQ(reported.holds, evaluator.holds(property.formula));
      ASSERT_TRUE(!with_offenders ||
                  reported.offenders == evaluator.offenders(property.formula).value_or(std::vector<uint64_t>()));
      ASSERT_TRUE(!with_offenders ||
                  reported.values == evaluator.offending_values(property.formula).value_or(std::set<Value>()));
      ++compared;
    }
  }
}

// The summary says how many nodes a rule that is one `every node` applied to.
void expect_counts(Trial& trial, size_t& compared) {
  for (const Property& property : trial.specification.properties) {
    const Formula& formula = trial.specification.formulas[property.formula];
    if (formula.op != Formula::Op::Every || formula.axis != Axis::Node) continue;
    size_t count = 0;
    for (const Trace& trace : trial.traces) {
      for (const auto& [node, selected] : Evaluator(trial.specification, trace).truth_at_nodes(formula.operands[0]))
        count += selected ? 1 : 0;
    }
    if (count < 2 || count > 999 || trial.may_be_late(property)) continue;
    ++compared;
    EXPECT_TRUE(trial.said(": " + std::to_string(count) + " nodes")) << property.name << " applies to " << count;
  }
}

// A small budget sends rules down every path that gives up something for size.
TEST(Monitors, AreNeverWrongOnASmallBudget) {
  size_t late = 0;
  size_t verdicts = 0;
  size_t certified = 0;
  for (const uint64_t seed : seeds(40)) {
    Trial trial(seed + 1'000'000);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + trial.source);
    if (trial.traces.empty()) continue;
    trial.build(seed % 2 == 0 ? "--budget 0.0003" : "--budget 0.002");
    late += trial.said("--budget raises") ? 1 : 0;
    const bool lists_all = !trial.said("cannot name the nodes");
    Report report = trial.run(lists_all ? "--all" : "");
    expect_right(trial, report, lists_all, verdicts);
    expect_earliest(trial, report, certified);
    ASSERT_FALSE(HasFailure());
  }
  EXPECT_GT(late, 3);
  EXPECT_GT(verdicts, 5000);
  EXPECT_GT(certified, 50);
}

TEST(Monitors, AgreeWithTheDirectEvaluatorAndWithEachOther) {
  size_t verdicts = 0;
  size_t counts = 0;
  size_t agreements = 0;
  size_t certified = 0;
  for (const uint64_t seed : seeds(30)) {
    Trial trial(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + trial.source);
    if (trial.traces.empty()) continue;
    trial.build("--budget 0.1 --engine deterministic");
    const bool lists_all = !trial.said("cannot name the nodes");
    Report report = trial.run(lists_all ? "--all" : "");
    expect_right(trial, report, lists_all, verdicts);
    expect_counts(trial, counts);
    expect_earliest(trial, report, certified);
    // With so little room, the memo of steps keeps forgetting and pausing.
    for (const char* flags : {"--cache-bytes 0", "--cache-bytes 20000"}) {
      EXPECT_EQ(trial.run(std::string(flags) + (lists_all ? " --all" : "")), report) << flags;
    }
    ASSERT_FALSE(HasFailure());

    std::set<std::string> late;
    for (const Property& property : trial.specification.properties) {
      if (trial.may_be_late(property)) late.insert(property.name);
    }
    trial.build("--budget 0.1 --engine nondeterministic");
    for (const char* flags : {"", "--cache-bytes 300"}) {
      Report other = trial.run(flags);
      expect_right(trial, other, false, verdicts);
      expect_counts(trial, counts);
      for (const Property& property : trial.specification.properties) {
        for (size_t index = 0;
             index < trial.traces.size() && !late.contains(property.name) && !trial.may_be_late(property); ++index) {
          const auto key = std::pair(index, property.name);
          ++agreements;
          ASSERT_EQ(other[key].verdict(), report[key].verdict())
              << property.name << " on\n"
              << to_event_lines(trial.specification, trial.traces[index]);
        }
      }
    }
  }
  EXPECT_GT(verdicts, 12000);
  EXPECT_GT(counts, 30);
  EXPECT_GT(agreements, 5000);
  EXPECT_GT(certified, 100);
}

// tests/passes/values_test.cpp has the engine alone. Here generated code feeds it, and the reports read it.
TEST(Monitors, RelateValuesAsTheDirectEvaluatorDoes) {
  size_t verdicts = 0;
  for (const uint64_t seed : seeds(25)) {
    Trial trial(seed, true);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + trial.source);
    trial.build(seed % 5 == 0 ? "--engine general" : "--budget 0.01");
    const bool lists_all = !trial.said("cannot name the nodes");
    Report plain = trial.run("");
    Report explained = trial.run(lists_all ? "--all --report page.html" : "--report page.html");
    expect_right(trial, explained, lists_all, verdicts);
    for (const auto& [key, reported] : plain) {
      ASSERT_EQ(reported.verdict(), explained[key].verdict());
      const Trace& trace = trial.traces[key.first];
      const size_t undecided = reported.at_end ? trace.size() + 1 : reported.event;
      if (undecided == 0) continue;
      const FormulaId formula = std::ranges::find(trial.specification.properties, key.second, &Property::name)->formula;
      ASSERT_FALSE(Evaluator(trial.specification, {trace.begin(), trace.begin() + undecided - 1}).settled(formula))
          << key.second;
    }
    ASSERT_FALSE(HasFailure());
  }
  EXPECT_GT(verdicts, 7000);
}

}  // namespace
}  // namespace nwp::testing
