#include "ir/regex.h"

#include <gtest/gtest.h>
#include <re2/re2.h>

#include "ir/text/text_automaton.h"
#include "tests/support/random.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

std::string random_regex(Random& random, int depth) {
  if (depth == 0) {
    return random.pick({"a",
                        "b",
                        "k",
                        "s",
                        "é",
                        "ß",
                        "😀",
                        ".",
                        "\\d",
                        "\\W",
                        "\\s",
                        "\\S",
                        "[a-c]",
                        "[^a]",
                        "[^é-ü\\d]",
                        "\\n",
                        "\\.",
                        "[[:upper:]]",
                        "\\x{17f}",
                        "^",
                        "$",
                        "",
                        "[\\x00-\\x{10FFFF}]",
                        "σ",
                        "[]a]",
                        "\\Qa.\\E"});
  }
  const std::string left = random_regex(random, depth - 1);
  switch (random.below(4)) {
    case 0:
      return "(" + left + "|" + random_regex(random, depth - 1) + ")";
    case 1:
      return "(?:" + left + ")" + random.pick({"*", "+", "?", "{2}", "{0,2}", "{1,}", "*?", "{0}"});
    default:
      return left + random_regex(random, random.below(depth));
  }
}

std::string random_text(Random& random) {
  std::string text;
  for (size_t count = random.below(5); count > 0; --count) {
    text += random.pick(
        {"a", "a", "b", "A", "K", "\u212a", "s", "ſ", "é", "É", "ẞ", "😀", "1", " ", "\n", "\v", ".", "ς", "Σ", "]"});
  }
  return text;
}

TEST(Regex, AgreesWithRe2) {
  ir::Budget budget(100);
  RE2::Options options;
  options.set_dot_nl(true);
  size_t matches = 0;
  for (const uint64_t seed : seeds(1500)) {
    Random random(seed);
    const std::string source = (random.chance(30) ? "(?i)" : "") + random_regex(random, random.below(4));
    const RE2 oracle(source, options);
    ASSERT_TRUE(oracle.ok()) << source;
    const ir::TextAutomaton automaton = ir::text_automaton(ir::TextTest::Matches, source, budget);
    std::vector<std::string> texts =
        ir::some_members(ir::restrict_text(ir::all_text(budget), automaton, true, budget), 3, budget);
    for (const std::string& member : texts) EXPECT_TRUE(RE2::FullMatch(member, oracle)) << source << " on " << member;
    for (int round = 0; round < 40; ++round) {
      const std::string text = random_text(random);
      matches += automaton.accepts(text) ? 1 : 0;
      ASSERT_EQ(automaton.accepts(text), RE2::FullMatch(text, oracle)) << source << " on " << text;
    }
  }
  EXPECT_GT(matches, 1000);
}

TEST(Regex, PlainTestsAgreeWithTheStandardLibrary) {
  ir::Budget budget;
  size_t found = 0;
  for (const uint64_t seed : seeds(300)) {
    Random random(seed);
    const std::string part = random.pick({"", "a", "aa", "ab", "aba", "é", "a😀", ".", "\n"});
    const auto passes = [&](ir::TextTest test, const std::string& text) {
      return ir::text_automaton(test, part, budget).accepts(text);
    };
    const std::string text =
        random_text(random) + (random.chance(50) ? part : "") + (random.chance(50) ? random_text(random) : "");
    EXPECT_EQ(passes(ir::TextTest::Contains, text), text.find(part) != std::string::npos);
    EXPECT_EQ(passes(ir::TextTest::StartsWith, text), text.starts_with(part));
    EXPECT_EQ(passes(ir::TextTest::EndsWith, text), text.ends_with(part));
    found += !part.empty() && text.find(part) != std::string::npos ? 1 : 0;
  }
  EXPECT_GT(found, 100);
}

TEST(Regex, RefusesWhatRe2Refuses) {
  ir::Budget budget;
  for (const char* source :
       {"(", "a)", "[a", "[b-a]", "a**", "*", "a{2,1}", "a{1001}", "\\8", "\\", "(?=a)", "\\x{110000}"}) {
    EXPECT_FALSE(RE2(source, RE2::Quiet).ok()) << source;
    EXPECT_THROW(ir::text_automaton(ir::TextTest::Matches, source, budget), ir::BadRegex) << source;
  }
}

TEST(Regex, AWindowNeedsNoExplosion) {
  ir::Budget budget;
  const char* source = "^.*a.{0,30}$";
  const ir::TextAutomaton automaton = ir::text_automaton(ir::TextTest::Matches, source, budget);
  for (size_t gap = 0; gap < 35; ++gap) {
    const std::string text = "ébaé" + std::string(gap, 'b');
    EXPECT_EQ(automaton.accepts(text), RE2::FullMatch(text, source)) << gap;
  }
}

TEST(Regex, AnExplosionStopsAtTheBudget) {
  ir::Budget budget(0.01);
  EXPECT_THROW(ir::text_automaton(ir::TextTest::Matches, ".*a.{40}", budget), ir::TooLarge);
}

}  // namespace
}  // namespace nwp::testing
