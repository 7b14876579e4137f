#include "tests/runtime/reading.h"

namespace nwp::runtime::test {
namespace {

const Scenario kAllSpanFields = {
    .fields = {"service", "kind", "error:bool", "time:int", "end:int", "id", "code:int", "host"},
    .options = {.with_events = true}};

std::string otlp(std::string_view spans) {
  return concat(R"({"resourceSpans":[{"scopeSpans":[{"spans":[)", spans, "]}]}]}\n");
}

// Its name is its id.
std::string otlp_span(std::string_view id, std::string_view parent, int start, std::string_view more = "") {
  return concat(R"({"traceId":"1","spanId":")", id, R"(","parentSpanId":")", parent, R"(","name":")", id,
                R"(","startTimeUnixNano":)", start, R"(,"endTimeUnixNano":)", start, more, '}');
}

TEST(Spans, AreTheSameInAllThreeFormats) {
  const std::string wanted =
      "[0af7651916cd43dd8448eb211c80319c] "
      "<get{service=web,kind=server,error=true,time=1000,end=5000,id=b7ad6b7169203331,code=500,host=h} "
      ".oops{time=2000} "
      ">get{service=web,kind=server,error=true,time=5000,end=5000,id=b7ad6b7169203331,code=500,host=h} $";
  EXPECT_EQ(read(R"({"batches":[{"instrumentationLibrarySpans":[{"spans":[{"traceId":"CvdlGRbNQ92ESOshHIAxnA==",
      "spanId":"t61rcWkgMzE=","name":"get","kind":"SPAN_KIND_SERVER","startTimeUnixNano":"1000","endTimeUnixNano":5000,
      "status":{"code":"STATUS_CODE_ERROR"},"attributes":[{"value":{"intValue":"500"},"key":"code"}],
      "events":[{"timeUnixNano":"2000","name":"oops"}]}]}],"resource":{"attributes":[
      {"key":"service.name","value":{"stringValue":"web"}},{"key":"host","value":{"stringValue":"h"}},
      {"key":"code","value":{"intValue":1}}]}}]})",
                 kAllSpanFields),
            wanted);
  EXPECT_EQ(read(R"({"data":[{"spans":[{"traceID":"0AF7651916CD43DD8448EB211C80319C","spanID":"B7AD6B7169203331",
      "operationName":"get","startTime":1,"duration":4,"processID":"p","tags":[{"key":"span.kind","value":"server"},
      {"key":"error","type":"bool","value":true},{"key":"code","value":500}],
      "logs":[{"timestamp":2,"fields":[{"key":"event","value":"oops"}]}]}],
      "processes":{"p":{"serviceName":"web","tags":[{"key":"host","value":"h"}]}}}]})",
                 kAllSpanFields),
            wanted);
  EXPECT_EQ(read(R"([{"traceId":"0af7651916cd43dd8448eb211c80319c","id":"b7ad6b7169203331","name":"get","kind":"SERVER",
      "timestamp":1,"duration":4,"localEndpoint":{"serviceName":"web"},"tags":{"error":"","code":"500","host":"h"},
      "annotations":[{"timestamp":2,"value":"oops"}]}])",
                 kAllSpanFields),
            wanted);
}

TEST(Spans, FormOneTraceAcrossFilesInOrderOfStartAndId) {
  EXPECT_EQ(read_files({otlp(otlp_span("c", "a", 5)) + otlp(otlp_span("d", "a", 2)),
                        otlp(otlp_span("b", "a", 5) + ',' + otlp_span("a", "", 1))}),
            "[1] <a <d >d <b >b <c >c >a $");
}

TEST(Spans, AreAllJudgedWhateverTheirIdsSay) {
  EXPECT_EQ(read(otlp(otlp_span("a", "f", 1))), "[1] <a >a $\n# took 1 span with a missing parent as a root");
  EXPECT_EQ(read(otlp(otlp_span("b", "a", 2) + ',' + otlp_span("a", "b", 1) + ',' + otlp_span("c", "c", 3))),
            "[1] <a <b >b >a <c >c $\n# broke 2 cycles of parents at the earliest span");
  EXPECT_THAT(read(otlp(otlp_span("a", "", 1) + ',' + otlp_span("a", "", 2) + ',' + otlp_span("b", "a", 3))),
              StartsWith("[1] <a <b >b >a <a >a $\n# judged 1 span with a duplicate id"));
}

TEST(Spans, NestDeeplyWithoutRecursion) {
  constexpr int kDepth = 100'000;
  std::string text = "[";
  for (int span = kDepth; span > 0; --span)
    append(text, R"({"traceId":"1","id":")", span, R"(","parentId":")", span - 1, "\"},");
  text.back() = ']';
  EXPECT_TRUE(transcript({text}, {}) == "[1]" + repeated(" <", kDepth) + repeated(" >", kDepth) + " $");
}

TEST(Spans, KeepManyTracesApart) {
  std::string text;
  std::string wanted;
  for (int round = 0; round < 2; ++round) {
    for (uint64_t trace = 1; trace <= 1500; ++trace) {
      append(text, R"({"traceId":")", to_hex(trace << 40, 16), R"(","id":")", round + 1, "\"}\n");
      if (round == 0) append(wanted, '[', to_hex(trace << 40, 16), "] < > < > $\n");
    }
  }
  EXPECT_TRUE(read(text) + '\n' == wanted);
}

TEST(Otlp, FindsAttributesInsideMapsAndRefusesContainers) {
  const std::string span = otlp_span("a", "", 1, R"(,"attributes":[{"key":"http","value":{"kvlistValue":{"values":[
      {"key":"code","value":{"intValue":7}}]}}},{"key":"list","value":{"arrayValue":{"values":[]}}}])");
  EXPECT_THAT(read(otlp(span + ',' + span), {{"http.code:int"}}),
              StartsWith("[1]" + repeated(" <a{http.code=7} >a{http.code=7}", 2)));
  EXPECT_THAT(read(otlp(span), {{"list"}}), AllOf(HasSubstr("`list`"), HasSubstr("an array (span a)")));
}

TEST(Otlp, ReadsEnumsHoweverTheyAreSpelled) {
  const auto with = [](std::string_view kind, std::string_view code) {
    return read(otlp(otlp_span("a", "", 1, concat(",\"kind\":", kind, R"(,"status":{"code":)", code, '}'))),
                {{"kind", "error:bool"}});
  };
  for (const auto& [kind, code] :
       {std::pair{"3", "2"}, {"3.0", "2.0"}, {"\"3\"", "\"2\""}, {"\"Client\"", "\"Error\""}}) {
    EXPECT_THAT(with(kind, code), StartsWith("[1] <a{kind=client,error=true}"));
  }
  EXPECT_THAT(with("9", "\"STATUS_CODE_OK\""), StartsWith("[1] <a{kind=internal,error=false}"));
  EXPECT_THAT(with("1", "\"FAILED\""), HasSubstr("the status code is \"FAILED\""));
}

TEST(Otlp, SkipsOtherSignalsButNotTheSpansOfAnotherFormat) {
  const std::string spans = otlp(otlp_span("a", "", 1));
  EXPECT_EQ(read(R"({"resourceLogs":[]})" + spans), "[1] <a >a $\n# skipped 1 document with no spans");
  EXPECT_THAT(read(spans + R"({"data":[{"spans":[]}]})"), HasSubstr("it is not otlp"));
  EXPECT_THAT(read(R"({"data":[{"spans":[]}]})" + spans), HasSubstr("it is not jaeger"));
}

TEST(Otlp, KeepsGoingWithTheOtherTraces) {
  const std::string bad = otlp_span("a", "", 1, R"(,"attributes":[{"key":"code","value":{"stringValue":"x"}}])");
  EXPECT_THAT(
      read(otlp(otlp_span("b", "", 1) + ',' + bad) + otlp(R"({"traceId":"2","spanId":"c"})"), {{"code:int"}, {}, true}),
      StartsWith("[2] < > $\n! 1:0 the field `code`"));
}

TEST(Jaeger, PrefersChildOfToFollowsFrom) {
  EXPECT_EQ(read(R"({"traceID":"1","spans":[{"spanID":"a","operationName":"a"},{"spanID":"b","operationName":"b"},
      {"spanID":"c","operationName":"c","references":[{"refType":"FOLLOWS_FROM","spanID":"a"},{"refType":"CHILD_OF","spanID":"b"}]},
      {"spanID":"d","operationName":"d","references":[{"refType":"FOLLOWS_FROM","spanID":"a"}]}]})"),
            "[1] <a <d >d >a <b <c >c >b $");
}

TEST(Zipkin, PutsASharedSpanBetweenItsClientAndTheChildren) {
  EXPECT_EQ(
      read(
          R"([{"traceId":"1","id":"b","parentId":"a","name":"work"},{"traceId":"1","id":"a","name":"server","shared":true},
                     {"traceId":"1","id":"a","name":"client","kind":"CLIENT"}])"),
      "[1] <client <server <work >work >server >client $");
}

TEST(Zipkin, MergesTheReportsOfASpan) {
  EXPECT_EQ(
      read(
          R"([{"traceId":"1","id":"a","name":"a","timestamp":1},{"traceId":"1","id":"a","duration":2,"tags":{"x":"y"}}])",
          {{"time:int", "x"}}),
      "[1] <a{time=1000,x=y} >a{time=3000,x=y} $\n# merged 1 further report of a span");
}

TEST(Zipkin, ReturnsWithNoTimeFromASpanWithNoDuration) {
  EXPECT_EQ(read(R"([{"traceId":"1","id":"a","timestamp":1}])", {{"time:int", "end:int"}}), "[1] <{time=1000} > $");
}

}  // namespace
}  // namespace nwp::runtime::test
