#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

// Each record is written as "PHASE NAME TS [DUR]".
std::string profile(std::initializer_list<std::string_view> records) {
  std::string text = "[";
  for (const std::string_view record : records) {
    std::istringstream words{std::string(record)};
    std::string phase, name, time, duration;
    words >> phase >> name >> time >> duration;
    append(text, R"({"pid":1,"tid":2,"ph":")", phase, R"(","name":")", name, R"(","ts":)", time,
           duration.empty() ? "" : ",\"dur\":" + duration, "},\n");
  }
  return text;
}

std::string nested(std::initializer_list<std::string_view> records) {
  return read(profile(records), {.options = {.with_events = true}}).substr(std::string_view("[1:2] ").size());
}

TEST(Chrome, SortsStablyByTime) {
  EXPECT_EQ(nested({"E a 9", "B a 1", "B b 1", "i c 1", "E b 1"}), "<a <b .c >b >a $");
}

TEST(Chrome, PutsTheLongerSliceFirstAndThenKeepsWrittenOrder) {
  EXPECT_EQ(nested({"X first 0 5", "X second 0 5", "X short 0 1"}), "<first <second <short >short >second >first $");
}

TEST(Chrome, MergesCompleteSlicesAtOneInstant) {
  EXPECT_EQ(nested({"B a 0", "X x 5 3", "E a 5"}), "<a >a <x >x $");
  EXPECT_EQ(nested({"i now 5", "X x 5 3"}), "<x .now >x $");
  EXPECT_EQ(nested({"B short 5", "E short 6", "X x 5 3"}), "<x <short >short >x $");
  EXPECT_EQ(nested({"B long 5", "E long 9", "X x 5 3"}), "<long <x >x >long $");
  EXPECT_EQ(nested({"B none 5", "E none 5", "X x 5 3"}), "<none >none <x >x $");
}

TEST(Chrome, NestsASliceThatStartsInsideAnother) {
  EXPECT_EQ(nested({"X a 0 5", "X b 5 1"}), "<a >a <b >b $");
  EXPECT_EQ(nested({"X a 0 5", "X b 4 9"}), "<a <b >b >a $\n# nested 1 overlapping slice in a parent that ends sooner");
}

TEST(Chrome, EndsAnUnfinishedSliceOnlyWithItsParent) {
  EXPECT_EQ(nested({"B a 0", "X b 1"}), "<a <b $");
  EXPECT_EQ(nested({"X a 0 5", "B b 1", "X c 7 1"}),
            "<a <b >b >a <c >c $\n# ended 1 unfinished slice with the enclosing one");
}

TEST(Chrome, AccountsForEndsThatFitNoBegin) {
  EXPECT_EQ(nested({"E a 0", "X x 1 5", "E b 2"}),
            ">a <x >x $\n# skipped 1 E event with no B, inside an X or a `#thread`");
  EXPECT_EQ(nested({"B a 0", "E b 1"}), "<a >b $\n# found 1 slice with mismatched names on B and E");
}

TEST(Chrome, CountsWhatItSkips) {
  EXPECT_THAT(read(profile({"M m 0", "i now 1", "X x 2 1"})),
              AllOf(StartsWith("[1:2] <x >x $"), HasSubstr("1 event of a phase"), HasSubstr("1 instant")));
}

TEST(Chrome, KeepsTimesExact) {
  EXPECT_EQ(read(profile({"X a 1700000000000000.001 0.01", "X b 1.7000000000000011e15 \"2\"", "X c -0.5 0.0004"}),
                 {{"time:int"}}),
            "[1:2] <c{time=-500} >c{time=-500} <a{time=1700000000000000001} >a{time=1700000000000000011} "
            "<b{time=1700000000000001100} >b{time=1700000000000003100} $");
  EXPECT_THAT(read(profile({"X a 9999999999999999 1"})), HasSubstr("\"ts\" is 9999999999999999"));
}

TEST(Chrome, GivesAReturnTheFieldsThatItLacks) {
  EXPECT_EQ(
      read(R"({"other":[{}],"traceEvents":[{"ph":"B","name":"a","cat":"c","ts":0,"pid":"p","tid":1,"args":{"n":1}},
                    {"ph":"E","ts":1,"pid":"p","tid":1.0,"args":{"n":2}},],})",
           {{"cat", "args.n:int"}}),
      "[p:1] <a{cat=c,args.n=1} >a{cat=c,args.n=2} $");
}

TEST(Chrome, RefusesAFileThatIsCutInsideARecordButNotAfterOne) {
  EXPECT_THAT(read(profile({"B a 0"}) + R"({"ph":"E","t)"), StartsWith("! 2:13 the input is cut off"));
  EXPECT_THAT(read("{\"traceEvents\":" + profile({"B a 0"})),
              StartsWith("[1:2] <a $\n# file: the profile is not closed"));
}

TEST(Chrome, KeepsGoingWithTheOtherThreads) {
  EXPECT_THAT(read(R"([{"ph":"B","tid":1,"ts":"x"},{"ph":"B","tid":1,"ts":1},{"ph":"B","tid":2,"ts":1}])",
                   {.keep_going = true}),
              AllOf(StartsWith("[0:2] < $\n! 1:0"), HasSubstr("(record 1)")));
}

TEST(Chrome, LearnsFromTheThreadWhetherChildrenAreWrittenFirst) {
  EXPECT_EQ(nested({"X in 1 5", "X out 1 5", "X main 0 9"}), "<main <out <in >in >out >main $");
  EXPECT_EQ(nested({"X main 0 9", "X out 1 5", "X in 1 5"}), "<main <out <in >in >out >main $");
  EXPECT_EQ(nested({"X last 9 0", "X main 0 9"}), "<main <last >last >main $");
  EXPECT_EQ(nested({"X main 0 9", "X next 9 0"}), "<main >main <next >next $");
}

TEST(Chrome, SkipsAnEndOnlyIfTheOpenSliceHasItsOwnToCome) {
  EXPECT_THAT(nested({"B a 0", "E x 1", "i in 2", "E a 3"}), StartsWith("<a .in >a $\n# skipped 1 E event"));
  EXPECT_THAT(nested({"B a 0", "E x 1", "i out 2"}), StartsWith("<a >x .out $\n# found 1 slice with mismatched"));
}

TEST(Chrome, MakesATraceOfEachAsyncIdAcrossThreads) {
  const std::string text =
      R"([{"ph":"b","cat":"c","id":1,"name":"a","ts":1,"tid":1},{"ph":"b","cat":"c","id":2,"name":"b","ts":2},
      {"ph":"e","cat":"c","id":1,"name":"a","ts":3,"tid":2}])";
  EXPECT_EQ(read(text, {.options = {.with_async = true}}), "[c:1] <a >a $\n[c:2] <b $");
  EXPECT_THAT(read(text), HasSubstr("`input chrome with async`"));
}

TEST(Chrome, PutsTheThreadsOfAProcessInTheOrderOfTheirFirstEvents) {
  EXPECT_EQ(
      read(
          R"([{"ph":"X","name":"late","ts":5,"dur":1,"pid":1,"tid":1},{"ph":"B","name":"early","ts":2,"pid":1,"tid":2}])",
          {.options = {.with_threads = true}}),
      "[1] <#thread <early >early >#thread <#thread <late >late >#thread $\n# ended 1 unfinished slice with the "
      "enclosing one");
}

}  // namespace
}  // namespace nwp::runtime::test
