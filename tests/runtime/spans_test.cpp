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

TEST(Spans, FormOneTraceAcrossFilesInOrderOfStartAndThenOfWriting) {
  EXPECT_EQ(read_files({otlp(otlp_span("c", "a", 5)) + otlp(otlp_span("d", "a", 2)),
                        otlp(otlp_span("b", "a", 5) + ',' + otlp_span("a", "", 1))}),
            "[1] <a <d >d <c >c <b >b >a $");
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
  EXPECT_EQ(read(otlp(span + ',' + span), {{"http.code:int"}}),
            "[1] <a{http.code=7} >a{http.code=7} $\n# dropped 1 repeated span");
  EXPECT_THAT(read(otlp(span), {{"list"}}),
              AllOf(HasSubstr("`list`"), HasSubstr("an array; `input spans with attributes`")));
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
            "[1] <a <d >d >a <b <c >c >b $\n# skipped 1 link; `input spans with links` reads them");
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

std::string attribute(std::string_view key, std::string_view value) {
  return concat(R"({"key":")", key, R"(","value":)", value, '}');
}

std::string text_attribute(std::string_view key, std::string_view text) {
  return attribute(key, concat(R"({"stringValue":")", text, "\"}"));
}

std::string span_with(std::string_view attributes) {
  return otlp_span("a", "", 1, concat(R"(,"attributes":[)", attributes, ']'));
}

TEST(Spans, AreOneOnlyIfAllTheirValuesAgree) {
  const std::string x = text_attribute("x", "1");
  const std::string y = text_attribute("y", "2");
  EXPECT_EQ(read(otlp(span_with(x + ',' + y)) + otlp(span_with(y + ',' + x)), {{"x", "y"}}),
            "[1] <a{x=1,y=2} >a{x=1,y=2} $\n# dropped 1 repeated span");
  EXPECT_THAT(read(repeated(otlp(span_with(x)) + otlp(span_with(y)), 2), {{"x", "y"}}),
              StartsWith("[1] <a{x=1} >a{x=1} <a{y=2} >a{y=2} $\n# dropped 2 repeated spans\n# judged 1 span"));
}

TEST(Spans, DoNotOverlapMerelyBecauseTheirStartsWereCut) {
  const auto siblings = [](int end) {
    return read(otlp(concat(R"({"traceId":"1","spanId":"a","startTimeUnixNano":1000000,"endTimeUnixNano":)", end, "},",
                            otlp_span("b", "", 2'000'000))));
  };
  EXPECT_THAT(siblings(2'999'999), Not(HasSubstr("overlap")));
  EXPECT_THAT(siblings(3'000'000), HasSubstr("overlap"));
}

TEST(Spans, OfferTheirIdsScopeAndStatusUnlessAnAttributeHasThatKey) {
  const auto with = [](std::string_view attributes) {
    return read(concat(R"({"resourceSpans":[{"scopeSpans":[{"spans":[)",
                       otlp_span("a", "f", 1, concat(R"(,"status":{"message":"why"},"attributes":[)", attributes, ']')),
                       R"(],"scope":{"name":"lib"}}]}]})"),
                {{"otel.trace_id", "otel.parent_id", "otel.scope.name", "otel.status_description"}});
  };
  EXPECT_THAT(with(""),
              StartsWith("[1] <a{otel.trace_id=1,otel.parent_id=f,otel.scope.name=lib,otel.status_description=why}"));
  EXPECT_THAT(with(concat(text_attribute("otel.trace_id", "w"), ',', text_attribute("otel.parent_id", "x"), ',',
                          text_attribute("otel.scope.name", "y"), ',', text_attribute("otel.status_description", "z"))),
              StartsWith("[1] <a{otel.trace_id=w,otel.parent_id=x,otel.scope.name=y,otel.status_description=z}"));
}

TEST(Spans, KeepAHiddenAttributeUnderAnotherKey) {
  const std::string spans = otlp(span_with(text_attribute("kind", "gift")));
  EXPECT_THAT(read(spans, {{"kind"}}),
              AllOf(StartsWith("[1] <a{kind=internal}"), HasSubstr("\"attributes.kind\" reads it")));
  EXPECT_EQ(read(spans, {{"attributes.kind"}}), "[1] <a{attributes.kind=gift} >a{attributes.kind=gift} $");
}

TEST(Spans, GiveAFieldTheFirstOfItsKeysThatIsThere) {
  const std::string current = text_attribute("new", "1");
  const std::string older = text_attribute("old", "2");
  for (const std::string& both : {concat(current, ',', older), concat(older, ',', current)}) {
    EXPECT_THAT(read(otlp(span_with(both)), {{"new | old"}}), HasSubstr("old=1}"));
  }
  EXPECT_THAT(read(otlp(span_with(older)), {{"new | old"}}), HasSubstr("old=2}"));
  EXPECT_EQ(read(R"({"kind":"event","old":2}{"kind":"event","old":2,"new":1})", {{"new | old"}}),
            "[] .{new | old=2} .{new | old=1} $");
}

TEST(Spans, ListAttributesThenLinksThenLogs) {
  const std::string span =
      otlp_span("a", "", 1,
                concat(R"(,"events":[{"name":"log"}],"links":[{"traceId":"2","spanId":"B"}],"attributes":[)",
                       attribute("n", R"({"arrayValue":{"values":[{"intValue":"1"},{"intValue":"2"}]}})"), ',',
                       attribute("m", concat(R"({"kvlistValue":{"values":[)", text_attribute("k", "v"), "]}}")), ']'));
  const Scenario all = {{"text", "n:int", "otel.trace_id"},
                        {.with_events = true, .with_attributes = true, .with_links = true}};
  EXPECT_EQ(read(otlp(span), all),
            "[1] <a{otel.trace_id=1} .@n{text=1,n=1} .@n{text=2,n=2} .@m.k{text=v} .#link{otel.trace_id=2} .log "
            ">a{otel.trace_id=1} $");
  EXPECT_THAT(read(otlp(span)), HasSubstr("skipped 1 link; `input spans with links`"));
}

TEST(Spans, AreSaidToBeIncompleteWhereTheFileSaysSo) {
  const std::string span = otlp_span("a", "", 1, R"(,"droppedAttributesCount":2,"droppedEventsCount":1)");
  EXPECT_THAT(read(otlp(span)), AllOf(HasSubstr("SDK dropped attributes"), Not(HasSubstr("dropped events"))));
  EXPECT_THAT(read(R"({"data":[{"traceID":"1","spans":[{"spanID":"a"}]}],"errors":[{"code":404,"msg":"gone"}]})"),
              HasSubstr("may be incomplete: \"gone\""));
  EXPECT_EQ(read(R"({"data":[{"traceID":"1","spans":[{"spanID":"a"}]}],"errors":null})"), "[1] < > $");
}

TEST(Console, GivesTheSameSpanFromEachSdk) {
  const std::string wanted =
      "[0a] <get{service=web,kind=server,error=true,time=1000,end=5000,id=0b,code=500,host=h} .oops{time=2000} "
      ">get{service=web,kind=server,error=true,time=5000,end=5000,id=0b,code=500,host=h} $";
  EXPECT_EQ(
      read(R"({"name":"get","context":{"trace_id":"0x0a","span_id":"0x0b"},"kind":"SpanKind.SERVER","parent_id":null,
      "start_time":"1970-01-01T00:00:00.000001Z","end_time":"1970-01-01T00:00:00.000005Z","status":{"status_code":"ERROR"},
      "attributes":{"code":500},"events":[{"name":"oops","timestamp":"1970-01-01T00:00:00.000002Z"}],
      "resource":{"attributes":{"service.name":"web","host":"h"}}})",
           kAllSpanFields),
      wanted);
  EXPECT_EQ(read(R"({"Name":"get","SpanContext":{"TraceID":"0a","SpanID":"0b"},"Parent":{"SpanID":"0000000000000000"},
      "SpanKind":2,"StartTime":"1970-01-01T01:00:00.000001+01:00","EndTime":"1970-01-01T00:00:00.000005Z",
      "Attributes":[{"Key":"code","Value":{"Type":"INT64","Value":500}}],"Status":{"Code":"Error"},
      "Events":[{"Name":"oops","Attributes":null,"Time":"1970-01-01T00:00:00.000002Z"}],"Resource":[
      {"Key":"service.name","Value":{"Type":"STRING","Value":"web"}},{"Key":"host","Value":{"Value":"h"}}]})",
                 kAllSpanFields),
            wanted);
  EXPECT_EQ(read(R"({"resource":{"attributes":{"service.name":"web","host":"h"}},"traceId":"0a","name":"get","id":"0b",
      "kind":1,"timestamp":1,"duration":4,"attributes":{"code":500},"status":{"code":2},
      "events":[{"name":"oops","time":[0,2000]}]})",
                 kAllSpanFields),
            wanted);
  EXPECT_THAT(read("{\n  resource: {\n"), HasSubstr("JSON.stringify"));
}

TEST(Zipkin, JoinsTheHalfOfATraceIdInEitherOrder) {
  const std::string whole = R"({"traceId":"11111111111111110222222222222222","id":"a","name":"a"})";
  const std::string half = R"({"traceId":"222222222222222","id":"b","parentId":"a","name":"b"})";
  for (const std::string& text : {whole + half, half + whole}) {
    EXPECT_THAT(read(text), StartsWith("[11111111111111110222222222222222] <a <b >b >a $\n# joined 1"));
  }
}

TEST(Zipkin, MergesReportsOnlyIfNoPartOfTheirEndpointsDiffers) {
  const auto at = [](std::string_view endpoint) {
    return concat(R"({"traceId":"1","id":"a","localEndpoint":{)", endpoint, "}}");
  };
  EXPECT_THAT(read(at(R"("port":1)") + at(R"("serviceName":"s")"), {{"service"}}),
              StartsWith("[1] <{service=s} >{service=s} $"));
  EXPECT_THAT(read(at(R"("port":1)") + at(R"("serviceName":"s")") + at(R"("port":2)")), StartsWith("[1] < > < > $"));
}

}  // namespace
}  // namespace nwp::runtime::test
