#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

std::string event_with(std::string_view members) { return concat(R"({"kind":"event",)", members, "}\n"); }

// The value of the field `x`, or the error.
std::string converted(std::string_view type, std::string_view value) {
  // The second record takes the path for a known shape.
  const std::string record = event_with(concat("\"x\":", value));
  const std::string text = read(record + record, {{type.empty() ? "x" : concat("x:", type)}});
  const size_t start = text.find("{x=");
  return start == std::string::npos ? text : text.substr(start + 3, text.find('}', start) - start - 3);
}

TEST(Events, SeparatesInterleavedTracesAndEndsThem) {
  EXPECT_EQ(read(R"({"kind":"call","name":"a","trace":7}
{"kind":"call","name":"b"}
{"kind":"return","trace":"7"}
{"kind":"end","trace":7.0}
{"kind":"event","name":"c","trace":7}
{"kind":"end","trace":"empty"})"),
            "[7] <a > $\n[] <b $\n[7] .c $\n[empty] $");
}

TEST(Events, SearchesTheFieldsObjectFirst) {
  EXPECT_EQ(read(event_with(R"("fields":{"kind":"k","x":1,"y":null},"x":2,"y":3,"trace":"t")"),
                 {{"kind", "trace", "x", "y"}}),
            "[t] .{kind=k,x=1,y=3} $");
}

TEST(Events, PrefersALiteralKeyToANestedOne) {
  const std::string both = event_with(R"("a":{"b":1},"a.b":2)");
  EXPECT_EQ(read(both + event_with(R"("a":{"b":3},"a.b":null)") + both + event_with(R"("a":[{"b":4}])"), {{"a.b"}}),
            "[] .{a.b=2} .{a.b=3} .{a.b=2} . $");
  EXPECT_EQ(read(event_with(R"("a":{"b.c":1})"), {{"a.b.c"}}), "[] .{a.b.c=1} $");
}

TEST(Events, DecodesEscapesInKeysAndValues) {
  EXPECT_EQ(read(repeated(event_with(R"("n\u0061me":"\u00e9\ud83d\ude00\"\\\/")") + event_with(R"("name":"a\tb")"), 2)),
            "[] .é😀\"\\/ .a\tb .é😀\"\\/ .a\tb $");
}

TEST(Events, ConvertsWhereNothingIsLost) {
  for (const auto& [type, value, result] :
       std::vector<std::array<std::string_view, 3>>{{"int", "\"200\"", "200"},
                                                    {"int", "200.0", "200"},
                                                    {"int", "2e2", "200"},
                                                    {"int", "-0", "0"},
                                                    {"int", "9223372036854775807", "9223372036854775807"},
                                                    {"int", "8999999999999999999", "8999999999999999999"},
                                                    {"int", "-9223372036854775808", "-9223372036854775808"},
                                                    {"int", "\"1700000000000000001\"", "1700000000000000001"},
                                                    {"int", "9007199254740993.0", "9007199254740993"},
                                                    {"bits", "18446744073709551615", "18446744073709551615"},
                                                    {"bits", "\"0xff\"", "255"},
                                                    {"float", "3", "3"},
                                                    {"float", "\"-0.5\"", "-0.5"},
                                                    {"bool", "\"true\"", "true"},
                                                    {"bool", "false", "false"},
                                                    {"", "200", "200"},
                                                    {"", "true", "true"}}) {
    EXPECT_EQ(converted(type, value), result) << type << ' ' << value;
  }
}

TEST(Events, RefusesALossyConversionAndNamesFieldAndValue) {
  for (const auto& [type, value] : std::vector<std::array<std::string_view, 2>>{{"int", "1.5"},
                                                                                {"int", "9223372036854775808"},
                                                                                {"int", "\"9999999999999999999\""},
                                                                                {"int", "\"12 \""},
                                                                                {"int", "\"007\""},
                                                                                {"int", "\"\""},
                                                                                {"int", "true"},
                                                                                {"int", "1e400"},
                                                                                {"bits", "-1"},
                                                                                {"bits", "18446744073709551616"},
                                                                                {"float", "1e400"},
                                                                                {"float", "9007199254740993"},
                                                                                {"float", "\"NaN\""},
                                                                                {"bool", "1"},
                                                                                {"bool", "\"yes\""}}) {
    EXPECT_THAT(converted(type, value), AllOf(StartsWith("! 1:0 the field `x`"), HasSubstr(value)));
  }
  EXPECT_THAT(converted("", "[1]"), HasSubstr("is an array"));
  EXPECT_THAT(converted("", "{}"), HasSubstr("is an object"));
  EXPECT_THAT(converted("", R"("\ud800")"), HasSubstr("half a surrogate pair"));
}

TEST(Events, FeedsEveryGoodRecordBeforeAnError) {
  const std::string good = repeated(event_with(R"("x":1)"), 45);
  const std::string fed = "[]" + repeated(" .{x=1}", 45) + "\n! 46:";
  for (const std::string_view bad :
       {R"({"kind":"event","x":1)", R"({"kind":"event","x":"y"})", R"({"kind":"other"})", R"({"x":1})",
        R"({"kind":"event","x":01})", R"({"kind":"event","x":1,})", "[]", R"({"kind":"event","trace":{}})",
        "{\"kind\":\"event\",\"y\":\"\xFF\"}", R"({"kind":"event","y":[1,{"z":tru}]})"}) {
    EXPECT_THAT(read(concat(good, bad, '\n', good), {{"x:int"}}), StartsWith(fed)) << bad;
  }
}

TEST(Events, KeepsGoingWithTheOtherTraces) {
  const std::string text = event_with(R"("trace":"a")") + event_with(R"("trace":"b")") +
                           R"({"trace":"a","kind":"ev)"
                           "\n" +
                           event_with(R"("trace":"a")") + event_with(R"("trace":"b")");
  EXPECT_EQ(
      read(text, {.keep_going = true}),
      "[a] .\n[b] . . $\n! 3:24 the line is cut off inside a string\n# skipped 1 record of a trace with a bad record");
}

TEST(Events, ReadsALogInItsOwnWords) {
  Scenario scenario = {{"kind"}};
  for (const auto& [name, value] :
       {std::pair{"kind", "ev"}, {"trace", "ctx.tid"}, {"call", "enter"}, {"call", "1"}, {"return", "exit"}}) {
    ASSERT_TRUE(scenario.options.set(name, value));
  }
  EXPECT_EQ(
      read(R"({"ev":"enter","ctx":{"tid":7},"kind":"rpc"} {"ev":1,"ctx":{"tid":7}} {"ev":"exit","ctx":{"tid":8}})",
           scenario),
      "[7] <{kind=rpc} < $\n[8] > $");
}

TEST(Events, CountsLinesThroughBlankLinesAndPrettyPrinting) {
  const std::string record = "{\r\n  \"kind\": \"event\"\r\n}\r\n\r\n";
  EXPECT_EQ(read(repeated(record, 3), {.with_places = true}), "[] .@1 .@5 .@9 $");
}

TEST(Events, AppliesLimitsOnEveryPath) {
  Scenario scenario = as(Format::Events);
  scenario.options.limits.value_bytes = 300;
  const auto with_text = [](size_t size) { return event_with(concat("\"y\":\"", std::string(size, 'x'), '"')); };
  EXPECT_THAT(read(with_text(1) + with_text(300) + with_text(301), scenario),
              AllOf(StartsWith("[] . .\n! 3:"), HasSubstr("--max-value-bytes")));
  scenario.options.limits.depth = 3;
  EXPECT_THAT(read(event_with(R"("y":[[[1]]])") + event_with(R"("y":[[[[1]]]])"), scenario),
              AllOf(StartsWith("[] .\n! 2:"), HasSubstr("--max-depth")));
}

TEST(Events, SkipsDeepExtrasWithoutRecursion) {
  EXPECT_EQ(read(event_with("\"y\":" + repeated("[", 200'000) + repeated("]", 200'000))), "[] . $");
}

Scenario log_with(std::string_view option, std::string_view value, std::vector<std::string> fields = {}) {
  Scenario scenario = as(Format::Events, std::move(fields));
  EXPECT_TRUE(scenario.options.set(option, value));
  return scenario;
}

TEST(Events, TakesOtherRecordsAsTheRulesSay) {
  const std::string log = R"({"kind":"info","name":"a"}{"name":"b"}{"kind":"call","name":"c"})";
  EXPECT_EQ(read(log, log_with("others", "event")), "[] .a .b <c $");
  EXPECT_EQ(read(log, log_with("others", "skip")), "[] <c $\n# skipped 2 records of another kind");
  EXPECT_THAT(read(log, as(Format::Events)), HasSubstr("with others"));
}

TEST(Events, FindsTheRecordsAmongOtherLines) {
  EXPECT_EQ(
      read("starting {up}\nweb-1 | " + event_with(R"("name":"a")") + "web-1 | {\"kind\":\"ev\n", log_with("mixed", "")),
      "[] .a $\n# skipped 1 line of text other than JSON\n"
      "# skipped 1 line with JSON that is cut off or malformed, so events may be missing");
}

TEST(Events, ReadsTimesInAUnitOrAsDates) {
  const auto time_of = [](std::string_view written, std::string_view unit) {
    return read(repeated(event_with(concat("\"time\":", written)), 3), log_with("unit", unit, {"time:int"}));
  };
  const std::string wanted = "[]" + repeated(" .{time=1704103200500000000}", 3) + " $";
  EXPECT_EQ(time_of("1704103200.5", "s"), wanted);
  EXPECT_EQ(time_of("1704103200500", "ms"), wanted);
  for (const std::string_view date : {"2024-01-01T10:00:00.5Z", "2024-01-01 10:00:00,500", "2024-01-01T11:30:00.5+0130",
                                      "2024-01-01T05:00:00.5-05:00", "20240101T100000.5Z"}) {
    EXPECT_EQ(time_of(concat('"', date, '"'), "ms"), wanted);
  }
  EXPECT_THAT(time_of("1704103200500", "us"), HasSubstr("looks like milliseconds"));
  EXPECT_THAT(time_of("\"2024-02-30T10:00:00Z\"", "s"), HasSubstr("expected a number, or a date"));
}

}  // namespace
}  // namespace nwp::runtime::test
