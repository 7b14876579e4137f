#include "cli/test_command.h"

#include <fmt/core.h>

#include "frontend/files.h"
#include "frontend/load.h"
#include "frontend/render.h"
#include "frontend/rule_tests.h"

namespace nwp::cli {
namespace {

struct TestTally {
  size_t passed = 0;
  size_t failed = 0;
  bool error = false;
};

void run_file(const std::string& path, TestTally& tally) {
  const frontend::Compilation program = frontend::analyze_file(path);
  for (const ir::Diagnostic& each : program.diagnostics) frontend::print(each, program.files);
  if (frontend::has_errors(program.diagnostics)) {
    tally.error = true;
    return;
  }
  for (const frontend::RuleTest& test : program.lowered.tests) {
    ir::Budget budget;
    const frontend::TestResult result = frontend::run_test(program, test, budget);
    for (const ir::Diagnostic& each : result.failures) frontend::print(each, program.files);
    ++(result.failures.empty() ? tally.passed : tally.failed);
    if (!result.decided) tally.error = true;
  }
}

}  // namespace

int run_tests(const std::vector<std::string>& paths) {
  TestTally tally;
  for (const std::string& path : paths) {
    const frontend::FoundFiles found = frontend::rule_files_at(path);
    if (!found.complete) {
      frontend::print(frontend::error_at({}, "part of this directory cannot be listed"), {{.path = path}});
      tally.error = true;
    }
    for (const std::string& file : found.paths) run_file(file, tally);
  }
  if (tally.passed + tally.failed > 0) {
    fmt::print("{} passed, {} failed\n", tally.passed, tally.failed);
  } else if (!std::exchange(tally.error, true)) {
    frontend::print(frontend::error_at({}, "there is no `test` item to run",
                                       R"(One looks like this: test "title" { call "f" {} expect my_property holds })"),
                    {});
  }
  return tally.error ? 2 : tally.failed > 0 ? 1 : 0;
}

}  // namespace nwp::cli
