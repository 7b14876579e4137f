#include "frontend/limits.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "frontend/format/format.h"
#include "frontend/load.h"
#include "tests/frontend/sources.h"
#include "tests/support/random_source.h"

namespace nwp::testing {
namespace {

using ::testing::HasSubstr;

// `step` makes the definition numbered {1} from the one numbered {0}.
std::string chain(const std::string& first, const std::string& step, size_t length) {
  std::string source = first + "\n";
  for (size_t index = 0; index < length; ++index) source += fmt::format(fmt::runtime(step), index, index + 1) + "\n";
  return source;
}

TEST(Limits, DeepTextIsRefused) {
  constexpr size_t kDeep = 20'000;
  for (const std::string& source : {
           "let a = " + repeat("(", kDeep),
           "let a = " + repeat("not ", kDeep) + "true",
           "let a = " + repeat("some child[", kDeep),
           "let a = " + repeat("true implies ", kDeep) + "true",
           "let a = " + repeat("true iff ", kDeep) + "true",
           "let a = " + repeat("time + ", kDeep) + "1",
           "let a = children match " + repeat("(", kDeep),
           "let a = children match (_" + repeat("?", kDeep) + ")",
           "test \"t\" {" + repeat("call {", kDeep),
       }) {
    EXPECT_THAT(shown(analyze(source)), HasSubstr("nested more than 400 levels deep")) << source.substr(0, 40);
  }
}

TEST(Limits, WhatIsWithinThemIsTaken) {
  for (const std::string& source : {
           "property p = some node[" + repeat("some child[", 390) + "true" + repeat("]", 391),
           "property p = " + repeat("true and ", 20'000) + "true",
           chain("let a0 = true", "let a{1} = a{0}", 20'000) + "property p = a20000",
           chain("let a0 = true", "let a{1} = not a{0}", 890) + "property p = a890",
           chain("let a0 = some child[a5000]", "let a{1} = some child[a{0}]", 5'000) + "property p = some node[a0]",
       }) {
    const frontend::Compilation program = analyze(source);
    ASSERT_EQ(shown(program), "");
    EXPECT_EQ(frontend::load(program).specification.properties.size(), 1);
    EXPECT_GE(frontend::format(source, program.modules[0].tree).size(), source.size());
  }
}

TEST(Limits, ExpansionIsBounded) {
  EXPECT_THAT(shown(analyze(chain("let a0 = true", "let a{1} = not a{0}", 1'000))),
              HasSubstr("more than 900 levels deep"));
  EXPECT_THAT(
      shown(analyze(chain("let a0(n: int) = time > n", "let a{1}(n: int) = a{0}(n + 1)", 950) + "let b = a950(0)")),
      HasSubstr("more than 900 levels deep"));
  EXPECT_THAT(shown(analyze(chain("let a0 = true", "let a{1} = a{0} and a{0}", 60))),
              HasSubstr("more than 1000000 parts"));
  EXPECT_THAT(
      shown(analyze(chain("let a0(n: int) = n", "let a{1}(n: int) = a{0}(a{0}(n + 1) + 1)", 60) + "let b = a60(0)")),
      HasSubstr("takes more than 1000000 steps"));
}

TEST(Limits, FilesAndFindingsAreBounded) {
  EXPECT_THAT(shown(analyze(std::string(frontend::limits::kFileBytes + 1, ' '))),
              HasSubstr("larger than the limit of 16 MiB"));
  EXPECT_THAT(shown(analyze("import \"/dev/null\"")), HasSubstr("not a regular file"));
  std::map<std::string, std::string> files;
  for (int index = 0; index <= 1000; ++index)
    files[fmt::format("{}.nwp", index)] = fmt::format("import \"{}.nwp\"", index + 1);
  EXPECT_THAT(shown(analyze("import \"0.nwp\"", files)), HasSubstr("more than 1000 files"));
  for (const char* line : {"let = \n", "assert unknown\n"}) {
    const frontend::Compilation program = analyze(repeat(line, 5'000));
    ASSERT_EQ(program.diagnostics.size(), 101);
    EXPECT_EQ(program.diagnostics.back().message, "only the first 100 findings are shown");
  }
}

TEST(Limits, DamagedFilesGetAnErrorOrASpecification) {
  size_t refused = 0;
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    Random random(seed);
    std::string source = random_source(random, {.neighbours = true, .assumptions = true});
    const std::vector<frontend::Token> tokens = analyze(source).modules[0].tree.tokens;
    const frontend::Token removed = tokens[random.below(tokens.size())];
    const frontend::Token copied = tokens[random.below(tokens.size())];
    source.replace(removed.begin, removed.end - removed.begin,
                   source.substr(copied.begin, random.chance(20) ? 0 : copied.end - copied.begin));
    const frontend::Compilation program = analyze(source);
    const frontend::Loaded loaded = frontend::load(program);
    ASSERT_EQ(loaded.ok(), shown(program).empty()) << source;
    ASSERT_TRUE(!loaded.ok() || loaded.specification.properties.size() >= 2) << source;
    refused += loaded.ok() ? 0 : 1;
  }
  EXPECT_GT(refused, 2000);
}

}  // namespace
}  // namespace nwp::testing
