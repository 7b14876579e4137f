// The short cuts of Intake, and the packing of held traces, against the decoder that reads files.
#include "runtime/live/intake.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "runtime/live/held_trace.h"
#include "runtime/readers/spans/otlp_wire.h"
#include "runtime/readers/spans/player.h"
#include "tests/support/random.h"
#include "tests/support/rounds.h"

namespace nwp::runtime {
namespace {

using namespace std::string_view_literals;

constexpr FieldInfo field_of(std::string_view key, FieldType type = FieldType::String) {
  return {{{key.begin(), key.size()}}, {{key.begin(), key.size()}}, type, 1};
}

constexpr FieldInfo kFields[] = {field_of("name"),
                                 field_of("service"),
                                 field_of("kind"),
                                 field_of("id"),
                                 field_of("time", FieldType::Int),
                                 field_of("end", FieldType::Int),
                                 field_of("error", FieldType::Bool),
                                 field_of("text"),
                                 field_of("int", FieldType::Int),
                                 field_of("int", FieldType::Float),
                                 field_of("bits", FieldType::Bits),
                                 field_of("float", FieldType::Float),
                                 field_of("bool", FieldType::Bool),
                                 field_of("new | old | text"),
                                 field_of("map.text"),
                                 field_of("attributes.name"),
                                 field_of(kParentIdKey),
                                 field_of(kScopeNameKey),
                                 field_of(kStatusMessageKey)};

// Requests that are mostly as writers make them, with a surprise in one of `rarity` choices.
class RequestMaker {
 public:
  RequestMaker(uint64_t seed, size_t rarity) : random_(seed), rarity_(rarity), reversed_(random_.chance(50)) {}

  std::string request() {
    std::string bytes;
    for (size_t left = 1 + random_.below(3); left > 0; --left) bytes += field(otlp::kResourceSpans, resource_spans());
    if (surprise()) bytes[random_.below(bytes.size())] = static_cast<char>(random_.below(256));
    if (surprise()) bytes[random_.below(bytes.size())] ^= 1;
    return bytes;
  }

  std::string span() {
    const auto id = [this](size_t size, size_t choices) {
      return std::string(surprise() ? random_.below(size + 1) : size, static_cast<char>(random_.below(choices)));
    };
    const auto time = [this] { return surprise() ? random_.pick({0UL, 1UL << 63}) : 1 + random_.below(50); };
    std::vector<std::string> fields = {
        field(otlp::kTraceId, id(16, surprise() ? 40 : 3)),
        field(otlp::kSpanId, id(8, 30)),
        random_.chance(10) ? field(otlp::kTraceState, "a=b") : "",
        random_.chance(10) ? "" : field(otlp::kParentId, random_.chance(10) ? "" : id(8, 30)),
        field(otlp::kName, text()),
        number(otlp::kKind, random_.below(surprise() ? 300 : 6)),
        fixed(otlp::kStart, time()),
        fixed(otlp::kEnd, time()),
        attributes(otlp::kAttributes),
        random_.chance(20) ? number(otlp::kDroppedAttributes, surprise() ? 1 : 0) : "",
        random_.chance(10) ? field(otlp::kEvents, fixed(otlp::kEventTime, time()) + attributes(3)) : "",
        random_.chance(10) ? field(otlp::kEvents, field(otlp::kEventName, text())) : "",
        random_.chance(10) ? field(otlp::kLinks, field(otlp::kLinkSpanId, id(8, 30)) + attributes(4)) : "",
        field(otlp::kStatus,
              (random_.chance(10) ? field(otlp::kStatusMessage, text()) : "") +
                  (random_.chance(30) ? number(otlp::kStatusCode, random_.below(surprise() ? 5 : 3)) : "")),
        random_.chance(50) ? std::string("\x85\x01\0\1\0\0"sv) : ""};
    if (surprise()) fields.push_back(field(otlp::kName, text()));
    if (surprise()) fields.push_back(field(otlp::kTraceId, id(16, 3)));
    if (surprise()) fields.push_back(field(otlp::kParentId, ""));
    return message(fields);
  }

 private:
  bool surprise() { return random_.below(rarity_) == 0; }

  static std::string field(uint32_t tag, std::string_view content) {
    std::string bytes;
    otlp::append_field(bytes, tag, content);
    return bytes;
  }
  static std::string number(uint32_t tag, uint64_t value) {
    std::string bytes;
    protozero::pbf_writer(bytes).add_uint64(tag, value);
    return bytes;
  }
  static std::string fixed(uint32_t tag, uint64_t value) {
    std::string bytes;
    protozero::pbf_writer(bytes).add_fixed64(tag, value);
    return bytes;
  }

  std::string message(std::vector<std::string> fields) {
    if (reversed_) std::ranges::reverse(fields);
    if (surprise()) std::swap(fields[0], fields[random_.below(fields.size())]);
    if (surprise()) fields[random_.below(fields.size())] = random_.chance(50) ? "" : number(40, 1);
    std::string bytes;
    for (const std::string& one : fields) bytes += one;
    return bytes;
  }

  std::string text() {
    std::string text(random_.below(surprise() ? 5000 : random_.pick({4, 40, 140})), 'a');
    if (random_.chance(10)) text.insert(random_.below(text.size() + 1), surprise() ? "\xC3" : "é");
    return text;
  }

  uint64_t integer() {
    return surprise() ? ~uint64_t{0} >> random_.below(12) : random_.below(1UL << random_.below(53));
  }

  // Of the type that the field of that key has.
  std::string value(std::string_view key, int level) {
    if (surprise()) key = random_.pick({"text", "int", "float", "bool", "array", "map", "none", "bytes"});
    if (key == "int" && random_.chance(20)) return field(otlp::kString, concat(integer()));
    if (key == "int" || key == "bits") return number(otlp::kInt, integer());
    if (key == "bool") return number(otlp::kBool, random_.below(3));
    if (key == "float") {
      const double real = surprise() ? random_.pick({-0.0, 5e-324, HUGE_VAL}) : static_cast<double>(integer()) / 7;
      return fixed(otlp::kDouble, std::bit_cast<uint64_t>(real));
    }
    if (key == "array" && level < 3) return field(otlp::kArray, field(otlp::kValues, value("text", level + 1)));
    if (key == "map" && level < 3) return field(otlp::kMap, attributes(otlp::kValues, level + 1));
    return key == "none" ? "" : field(key == "bytes" ? otlp::kBytes : otlp::kString, text());
  }

  std::string attributes(uint32_t tag, int level = 0) {
    std::string bytes;
    for (size_t left = random_.below(6); left > 0; --left) {
      const std::string_view key =
          surprise() ? random_.pick({"", "name", "error", "service", "map", "attributes.name"})
                     : random_.pick({"text", "int", "bits", "float", "bool", "new", "old", "array", "service.name"});
      const std::string written = concat(random_.chance(40) ? "other." : "", key);
      bytes += field(tag, message({field(otlp::kKey, written), field(otlp::kValue, value(key, level))}));
    }
    return bytes;
  }

  // One that came before is then remembered.
  std::string owner(std::string& previous, const std::string& fresh) {
    return previous = random_.chance(50) ? fresh : previous;
  }

  std::string resource_spans() {
    std::vector<std::string> scopes = {field(otlp::kResource, owner(resource_, attributes(otlp::kResourceAttributes)))};
    for (size_t left = random_.below(3); left > 0; --left) {
      std::vector<std::string> spans = {
          field(otlp::kScope, owner(scope_, field(otlp::kScopeName, text()) + attributes(otlp::kScopeAttributes)))};
      for (size_t more = random_.below(8); more > 0; --more) spans.push_back(field(otlp::kSpans, span()));
      if (random_.chance(30)) spans.push_back(field(otlp::kScopeSchema, "url"));
      scopes.push_back(field(otlp::kScopeSpans, message(spans)));
    }
    if (random_.chance(30)) scopes.push_back(field(otlp::kResourceSchema, "url"));
    return message(scopes);
  }

  testing::Random random_;
  size_t rarity_;
  bool reversed_;
  std::string resource_, scope_;
};

// Writes down all that rules and reports would see.
class Witness final : public Sink {
 public:
  explicit Witness(const Fields& fields) : fields_(fields) {}

  void see(std::string_view trace, bool has_flaw, SpanRecord* latest) {
    if (!has_flaw) {
      const std::string_view file = "-";
      const SpanIds ids;
      SpanPlayer player(fields_, ids, {&file, 1}, *this);
      player.arrange(latest);
      player.play("");
    }
    // A span that names two traces may change their order, and how many zeros their ids start with.
    parts_.insert(concat('\n', std::string(32 - trace.size(), '0'), trace, std::exchange(text_, {})));
  }

  std::string take() {
    for (const std::string& line : describe_notes()) parts_.insert('\n' + line);
    for (const std::string& line : describe_warnings()) parts_.insert('\n' + line);
    for (const std::string& part : std::exchange(parts_, {})) text_ += part;
    return std::exchange(text_, {});
  }

 private:
  struct Events final : TraceSink {
    explicit Events(Witness& to) : witness(to) {}
    void feed(EventKind kind, const Value* values, Place /*place*/) override {
      append(witness.text_, "\n  ", static_cast<int>(kind));
      for (uint32_t field = 0; field < witness.fields_.size(); ++field) {
        const Value& value = values[field];
        if (value.present == 0) continue;
        const bool is_text = witness.fields_[field].type == FieldType::String;
        append(witness.text_, ' ', field, '=', is_text ? std::string(value.text, value.size) : concat(value.bits));
      }
    }
    void finish() override {}
    Witness& witness;
  };

  std::unique_ptr<TraceSink> open(TraceOrigin /*origin*/) override { return std::make_unique<Events>(*this); }
  void bad_record(const InputError& error) override { append(text_, " ! ", error.cause); }

  const Fields& fields_;
  std::string text_;
  std::multiset<std::string> parts_;  // traces and notes
};

constexpr std::string_view kRefused = "refused";

std::string decoded_as_a_file(std::string_view request, const Fields& fields, const ReadOptions& options,
                              Witness& witness) {
  MemorySource no_text("");
  SpanStore store(fields, witness);
  try {
    make_protobuf_decoder({no_text, "-", fields, options, witness}, store)->decode(request);
  } catch (const InputError&) {
    return std::string(kRefused);
  }
  for (const SpanStore::Trace& trace : store.traces()) {
    bool has_flaw = trace.flaw != nullptr;
    for (const SpanRecord* span = trace.latest; span != nullptr; span = span->next)
      has_flaw |= flaw_around(*span) != nullptr;
    if (trace.latest != nullptr) witness.see(trace.name, has_flaw, trace.latest);
  }
  return witness.take();
}

std::string decoded_and_held(const std::string& request, Intake& intake, Witness& witness) {
  // With no byte to spare, so that a sanitizer sees any read past the end.
  const std::vector<char> exact(request.begin(), request.end());
  std::span<const Arrival> arrivals;
  try {
    arrivals = intake.decode({exact.data(), exact.size()}, OtlpEncoding::Protobuf);
  } catch (const InputError&) {
    return std::string(kRefused);
  }
  Unpacker unpacker;
  for (const Arrival& arrival : arrivals) {
    HeldTrace held(arrival);
    held.add(arrival);
    EXPECT_LE(held.bytes(), HeldTrace::cost_of(arrival));
    witness.see(held.name(), held.flaw() != nullptr, unpacker.unpack(held.packed()));
  }
  return witness.take();
}

TEST(Intake, GivesWhatTheDecoderOfFilesGives) {
  size_t refused = 0;
  size_t bytes_compared = 0;
  for (const uint64_t seed : testing::seeds(1500)) {
    // With one field fewer, a span with a status message is plain.
    const Fields fields({kFields, std::size(kFields) - seed % 2});
    const ReadOptions options = {
        .with_events = seed % 5 == 0, .with_attributes = seed % 11 == 0, .with_links = seed % 7 == 0};
    Witness slow(fields);
    Witness fast(fields);
    Intake intake(fields, options, fast, false);
    RequestMaker maker(seed, seed % 3 == 0 ? 15 : 200);
    for (int number = 0; number < 4; ++number) {
      const std::string request = maker.request();
      const std::string wanted = decoded_as_a_file(request, fields, options, slow);
      const std::string found = decoded_and_held(request, intake, fast);
      ASSERT_EQ(found, wanted) << "seed " << seed << ", request " << bytes_to_hex(request);
      bytes_compared += wanted.size();
      if (wanted != kRefused) continue;
      // The two may have counted different notes before they saw the fault.
      ++refused;
      break;
    }
  }
  EXPECT_GT(refused, 200);
  EXPECT_GT(bytes_compared, 3'000'000);
}

TEST(PlainSpanReader, TakesTheUsualSpansInEitherOrder) {
  const Fields fields({kFields, std::size(kFields) - 1});
  const ReadOptions options;
  Witness witness(fields);
  const PlainSpanReader reader(fields, options, witness);
  Packer packer(fields);
  for (const uint64_t seed : testing::seeds(500)) {
    const std::string span = RequestMaker(seed, SIZE_MAX).span();
    const std::string padded = span + std::string(PlainSpanReader::kPadding, '\0');
    TraceKey trace;
    EXPECT_NE(reader.pack({padded.data(), span.size()}, packer, trace), "") << bytes_to_hex(span);
  }
}

}  // namespace
}  // namespace nwp::runtime
