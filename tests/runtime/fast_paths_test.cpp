// Long random inputs, which reach what short ones cannot: learned shapes, the parser of lines, and threads.
#include <sched.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "runtime/json/line_parser.h"
#include "runtime/parallel/relay.h"
#include "tests/runtime/reading.h"
#include "tests/support/random.h"
#include "tests/support/rounds.h"

namespace nwp::runtime::test {
namespace {

// Records that are mostly alike, with a surprise in one of `rarity` choices.
class RecordMaker {
 public:
  RecordMaker(uint64_t seed, size_t rarity) : random_(seed), rarity_(rarity) {}

  std::string shuffled_event() {
    std::vector<std::string> members = {member("kind", pick({R"("call")", R"("return")", R"("event")"})),
                                        member("name", text()),
                                        member("n", usually("7", {"0", "12345678901", "-1", "1.0", "null"}))};
    if (random_.chance(20)) members.push_back(member("trace", pick({"1", R"("t")"})));
    for (size_t more = random_.below(4); more > 0; --more)
      members.push_back(member(
          pick({"a", "fields", "namé", "a_key_of_just_thirty_two_bytes__", "long_key_1", "long_key_2"}), value()));
    if (random_.chance(5)) members.push_back(member(usually("name", {"n\\u0061me"}), text()));
    for (size_t at = members.size(); at > 1; --at) std::swap(members[at - 1], members[random_.below(at)]);
    return object_of(members);
  }

  std::string slice() {
    return object_of(
        {member("ph", pick({R"("B")", R"("E")", R"("X")", R"("i")"})), member("name", text()),
         member("pid", usually("1", {R"("1")", "1.0", "null"})), member("tid", pick({"10", "11"})),
         member("ts", concat(1000 + random_.below(9000), usually(".125", {"", ".5", ".25", "e1", ".1255"}))),
         member("dur", "5"), member("args", usually(R"({"n":1})", {R"({"n":[{"ph":1},{"ph":2}]})", "{}"}))});
  }

  // The next of a thread whose marks come in order, and mostly nest by their names.
  std::string mark() {
    std::string_view phase = pick({"B", "E", "i"});
    std::string name = text();
    if (phase == "B") open_names_.push_back(name);
    if (phase == "E" && !open_names_.empty()) {
      name = open_names_.back();
      open_names_.pop_back();
    }
    clock_ += random_.below(3);
    return object_of({member("ph", concat('"', phase, '"')), member(usually("name", {"other"}), name),
                      member("pid", "1"), member("tid", "1"), member("ts", concat(clock_)),
                      member("args", random_.chance(50) ? "{}" : concat(R"({"m":)", random_.below(9), '}'))});
  }

  std::string span() {
    const auto attribute = [this](std::string_view key, std::string_view value) {
      return object_of({member("key", concat('"', key, '"')), member("value", value)});
    };
    std::string attributes = attribute(pick({"a", "b"}), concat(R"({"stringValue":)", text(), '}'));
    if (random_.chance(50))
      append(attributes, ',',
             attribute(usually("n", {"a", "\\u006e", "kind"}),
                       usually(R"({"intValue":"12"})",
                               {R"({"intValue":5})", "null",
                                R"({"kvlistValue":{"values":[{"key":"n","value":{"intValue":1}}]}})"})));
    return object_of({member("traceId", concat('"', std::string(30, 'a'), 10 + random_.below(9), '"')),
                      member("spanId", id()), member("parentSpanId", id()), member("name", text()),
                      member("kind", usually("2", {R"("SPAN_KIND_CLIENT")"})), member("startTimeUnixNano", time()),
                      member("endTimeUnixNano", time()), member("attributes", concat('[', attributes, ']')),
                      member("events", usually("[]", {R"([{"name":"e"}])"})),
                      member("droppedAttributesCount", usually("0", {"1"})),
                      member("status", pick({"{}", R"({"code":2})", R"({"code":1})"}))});
  }

  // Changes one byte.
  void damage(std::string& text) {
    text[text.size() / 2 + random_.below(text.size() / 2)] =
        random_.pick({'"', '\\', '0', 'x', ',', '}', '\n', ' ', '\x80'});
  }

  std::string_view space;

 private:
  std::string_view pick(std::initializer_list<std::string_view> choices) { return random_.pick(choices); }
  std::string_view usually(std::string_view usual, std::initializer_list<std::string_view> others) {
    return random_.below(rarity_) == 0 ? pick(others) : usual;
  }

  std::string member(std::string_view key, std::string_view value) {
    return concat('"', key, '"', usually("", {" "}), ':', space.substr(0, 1), value);
  }
  std::string object_of(const std::vector<std::string>& members) const {
    std::string text = "{";
    for (const std::string& one : members) append(text, &one == members.data() ? "" : concat(',', space), one);
    return text + '}';
  }
  std::string text() {
    return concat(
        '"', usually(pick({"ab", "cd"}), {"", "a b", "é", "\\n", "\\\"", "a text that is longer than a vector is"}),
        '"');
  }
  std::string id() { return concat('"', usually(to_hex(1 + random_.below(40), 16), {"00000000000000AB", "1"}), '"'); }
  std::string time() {
    return concat('"', usually("1600000000", {"1600000001", "160000000"}), 100'000'000 + random_.below(200'000'000),
                  '"');
  }
  std::string value() {
    return random_.chance(50) ? text()
                              : std::string(pick({"0", "1.5", "true", "null", "[1,{}]", R"({"n":3,"b":{"c":4}})"}));
  }

  testing::Random random_;
  size_t rarity_;
  std::vector<std::string> open_names_;
  uint64_t clock_ = 0;
};

// Returns how many events it gave.
template <class MakeFile>
size_t compare_ways(Format format, const std::vector<std::string>& fields, MakeFile make_file) {
  size_t events = 0;
  for (const uint64_t seed : testing::seeds(24)) {
    RecordMaker maker(seed, 3 + seed % 4 * 100);
    maker.space = seed % 3 == 0 ? "" : seed % 3 == 1 || format == Format::Events ? " " : " \n";
    std::string file = make_file(maker);
    for (uint64_t faults = seed % 2 * 4; faults > 0; --faults) maker.damage(file);
    Scenario scenario = as(format, fields);
    scenario.with_places = true;
    scenario.keep_going = seed % 4 == 1;
    scenario.options.with_events = seed % 5 == 0;
    const std::string found = read(file, scenario);
    scenario.options.jobs = 2;
    scenario.options.part_bytes = 2000;
    EXPECT_EQ(transcript({file}, scenario), found) << seed;
    events += std::ranges::count(found, '@');
  }
  return events;
}

TEST(FastPaths, AgreeOnLogsWithNoSteadyOrderOfKeys) {
  const auto make_log = [](RecordMaker& maker) {
    std::string log;
    for (int line = 0; line < 1500; ++line) append(log, maker.shuffled_event(), '\n');
    return log;
  };
  EXPECT_GT(compare_ways(Format::Events, {"n:int", "a.b.c", "long_key_2.n", "namé.n"}, make_log), 15'000);
}

auto profile_of(std::string (RecordMaker::*next_record)()) {
  return [next_record](RecordMaker& maker) {
    std::string profile = "[" + (maker.*next_record)();
    for (int record = 0; record < 500; ++record) append(profile, ',', maker.space, (maker.*next_record)());
    return profile + ']';
  };
}

TEST(FastPaths, AgreeOnProfiles) {
  EXPECT_GT(compare_ways(Format::Chrome, {"time:int"}, profile_of(&RecordMaker::slice)), 5000);
  EXPECT_GT(compare_ways(Format::Chrome, {"time:int", "args.m:int"}, profile_of(&RecordMaker::mark)), 4000);
}

TEST(FastPaths, AgreeOnSpans) {
  const auto make_requests = [](RecordMaker& maker) {
    std::string requests;
    for (int request = 0; request < 40; ++request) {
      requests += R"({"resourceSpans":[{"scopeSpans":[{"spans":[)" + maker.span();
      for (int span = 0; span < 7; ++span) append(requests, ',', maker.span());
      requests += "]}]}]}\n";
    }
    return requests;
  };
  EXPECT_GT(compare_ways(Format::Otlp, {"time:int", "id", "kind", "error:bool", "a", "n.n:int"}, make_requests), 6000);
  // Without ids, whole traces go in batches.
  EXPECT_GT(compare_ways(Format::Otlp, {"time:int", "end:int", "kind", "error:bool", "a", "n.n:int"}, make_requests),
            6000);
}

TEST(FastPaths, LoseNoWarningWithAPartThatIsDropped) {
  const auto request = [](std::string_view more) {
    return concat(R"({"resourceSpans":[{"scopeSpans":[{"spans":[{"traceId":"0a","spanId":"0b")", more, "}]}]}]}\n");
  };
  const std::string warns =
      request(R"(,"droppedAttributesCount":1,"attributes":[{"key":"kind","value":{"stringValue":"x"}}])");
  for (size_t gap = 0; gap < 40; ++gap) {
    // A part after the flaw is read ahead and dropped, and later read again.
    const std::string file = repeated(request(""), 200) + request(",!") + repeated(request(""), gap * 3) + warns +
                             repeated(request(""), 200);
    Scenario scenario = as(Format::Otlp, {"kind"});
    scenario.keep_going = true;
    const std::string alone = transcript({file}, scenario);
    ASSERT_THAT(alone, AllOf(HasSubstr("dropped attributes"), HasSubstr("is hidden")));
    scenario.options.jobs = 3;
    scenario.options.part_bytes = 300;
    EXPECT_EQ(transcript({file}, scenario), alone) << gap;
  }
}

TEST(LineParser, TakesEachValidLineAndStopsAtAnyOther) {
  uint32_t cells = 1;
  KeyTree keys;
  const uint32_t cell = keys.add({"n"}, cells);
  for (const Vectors vectors : {Vectors::Sse2, std::min(Vectors::Avx2, best_vectors()), best_vectors()}) {
    for (const std::string_view bad :
         {R"({"n":01})", R"({"n":1,})", R"({"n":"a})", R"({n":1})", R"({"n"1})", R"({"n":})", R"({"n":1}})",
          R"({"n":1"})", R"({"n":1 "a":2})", "{\"n\":1,\n\"a\":2}", "{\"a\":[\n]}", "[]", ""}) {
      const std::string text =
          concat(R"({"a":"x", "n": 12})", '\n', R"({"n":[1],"n":"y\n","b":1.5})", "\r\n", bad, "\n{\"n\":1}\n");
      const std::string padded = text + std::string(Window::kPadding, '\0');
      LineParser parser(vectors, keys, cells);
      Parsed parsed;
      ASSERT_EQ(parser.parse(padded.data(), padded.data() + text.size(), parsed), 2) << bad;
      EXPECT_EQ(parser.cells()[cell].text(), "12");
      EXPECT_EQ(parser.cells()[cells + cell].text(), "y\\n");
    }
  }
}

class Counter final : public Runner {
 public:
  struct Course {
    int fails_at = -1;
    int throws_at = -1;
    int claimed = 0;
    std::vector<int> committed;
  };

  explicit Counter(Course& course) : course_(course) {}
  bool claim() override { return (piece_ = course_.claimed++) < 1000; }
  bool prepare() override {
    return piece_ == course_.throws_at ? throw std::runtime_error("thrown") : piece_ != course_.fails_at;
  }
  void commit() override { course_.committed.push_back(piece_); }

 private:
  Course& course_;
  int piece_ = 0;
};

TEST(Relay, CommitsInOrderUpToAFailure) {
  for (Counter::Course course : {Counter::Course{}, {.fails_at = 500}, {.throws_at = 300}}) {
    if (course.throws_at < 0) {
      run_relay<Counter>(3, course);
    } else {
      EXPECT_THROW(run_relay<Counter>(3, course), std::runtime_error);
    }
    EXPECT_EQ(course.committed.size(), course.fails_at > 0 ? 500 : course.throws_at > 0 ? 300 : 1000);
    EXPECT_TRUE(std::ranges::is_sorted(course.committed));
  }
}

TEST(Relay, LeavesTheCallersCoresAsTheyWere) {
  cpu_set_t before = {};
  cpu_set_t after = {};
  ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
  for (int round = 0; round < 200; ++round) {
    Counter::Course course = {.fails_at = 0};
    run_relay<Counter>(2, course);
  }
  ASSERT_EQ(sched_getaffinity(0, sizeof after, &after), 0);
  EXPECT_TRUE(CPU_EQUAL(&before, &after));
}

}  // namespace
}  // namespace nwp::runtime::test
