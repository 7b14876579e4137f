// One libFuzzer program for every reader; NWP_FUZZ_TARGET names the one to run. Beyond what the sanitizers find, every
// way of reading an input must agree, and all text that comes out must be valid UTF-8.
#include <cstdio>
#include <cstdlib>

#include "runtime/text/utf8.h"
#include "tests/runtime/transcript.h"

namespace {

using namespace nwp::runtime;

// `detect` is recognition by content, with unpacking and decoding. `protobuf`, `threads` and `mixed` are
// that with other seeds and options. The rest are formats.
test::Scenario scenario_of_target() {
  const char* name = std::getenv("NWP_FUZZ_TARGET");
  const std::string_view target = name != nullptr ? name : "detect";
  test::Scenario scenario = {.fields = {"text", "ns", "id", "kind", "service", "error:bool", "time:int", "end:int",
                                        "size:int", "a.b", "mask:bits", "number:float", "@id", "@xml:lang"},
                             .options = {.format = format_named(target), .with_events = true, .with_attributes = true},
                             .with_places = true};
  scenario.options.with_links = scenario.options.with_async = true;
  scenario.options.with_threads = target == "threads";
  scenario.options.with_mixed = target == "mixed";
  if (!scenario.options.format && !is_listed(target, " detect protobuf threads mixed ")) std::abort();
  return scenario;
}

bool has_error(std::string_view text) { return text.starts_with("! ") || text.find("\n! ") != std::string_view::npos; }

// In markup and in packed data, where a fault is noticed may depend on how much had been read.
bool must_fail_alike(const test::Scenario& scenario) {
  const std::optional<Format> format = scenario.options.format;
  return !scenario.keep_going && format && format != Format::Xml && format != Format::Html && format != Format::Tags;
}

// Expat lacks the letters that XML's fifth edition added to names, and may stop at one that the scanner passes.
bool xml_paths_agree(std::string_view by_expat, std::string_view found) {
  const std::string events = test::up_to_refusal(by_expat);
  if (by_expat.find("\" (U+") == std::string_view::npos) return events == test::up_to_refusal(found);
  return found.starts_with(std::string_view(events).substr(0, events.size() - 1));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const std::vector<test::Scenario> kWays = test::equivalent_scenarios(scenario_of_target());
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const std::string obvious = test::transcript({input}, kWays[0]);
  test::Scenario other = kWays[1 + size % (kWays.size() - 1)];
  other.keep_going = size / kWays.size() % 2 == 0;
  const std::string found = test::transcript({input}, other);
  const auto says_bad_xml = [](std::string_view text) { return text.find("malformed XML") != std::string_view::npos; };
  const bool agree = other.options.format == Format::Xml || (says_bad_xml(obvious) && !says_bad_xml(input))
                         ? xml_paths_agree(obvious, found)
                         : obvious == found || (!must_fail_alike(other) && has_error(obvious) && has_error(found));
  if (agree && is_utf8(obvious) && is_utf8(found)) return 0;
  std::fprintf(stderr, "The obvious way gives\n%s\nand another\n%s\n", obvious.c_str(), found.c_str());
  std::abort();
}
