// Fuzzes what a listening monitor parses. An input that starts with a capital letter is a connection, which must be
// answered alike however it is cut. Any other is a request, whose spans must survive being held, kept and transcoded.
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "runtime/live/held_trace.h"
#include "runtime/live/http/exchange.h"
#include "runtime/live/intake.h"
#include "runtime/live/originals.h"
#include "runtime/live/transcoder.h"
#include "runtime/readers/spans/player.h"
#include "runtime/text/utf8.h"

namespace {

using namespace nwp::runtime;

void demand(bool truth, const char* what) {
  if (truth) return;
  std::fprintf(stderr, "%s\n", what);
  std::abort();
}

class Echo final : public HttpHandler {
 public:
  std::optional<HttpResponse> screen(const HttpRequest& request) override {
    return request.method == "GET" ? std::optional(HttpResponse{.body = request.target}) : std::nullopt;
  }
  HttpResponse answer(const HttpRequest& request) override {
    append(answered, request.target, request.body);
    return {.body = request.body, .trailers = {{"done", "yes"}}};
  }
  HttpResponse refuse(const HttpRequest& /*request*/, int status, std::string_view /*cause*/) override {
    return {status};
  }

  std::string answered;
};

std::string answers_to(std::string_view bytes, size_t piece) {
  Echo echo;
  const HttpLimits limits = {.body_bytes = 300};
  std::string out;
  const auto protocol = (bytes.starts_with("PRI") ? make_http2 : make_http1)({echo, limits, "peer", out});
  for (size_t at = 0; at < bytes.size() && protocol->receive(bytes.substr(at, piece));) at += piece;
  demand(protocol->buffered_bytes() < 1 << 20, "a connection holds too much");
  protocol->abandon(408, "");
  return echo.answered;
}

// Sums up all that the rules would see.
class Digest final : public Sink {
 public:
  std::unique_ptr<TraceSink> open(TraceOrigin /*origin*/) override { return std::make_unique<Events>(text); }
  void bad_record(const InputError& error) override { throw error; }

  std::string text;

 private:
  struct Events final : TraceSink {
    explicit Events(std::string& into) : text(into) {}
    void feed(EventKind kind, const Value* values, Place /*place*/) override {
      append(text, static_cast<int>(kind));
      for (const Value& value : std::span(values, 3)) {
        if (value.present != 0) append(text, std::string_view(value.text, value.size), ',');
      }
    }
    void finish() override {}
    std::string& text;
  };
};

constexpr FieldInfo field_of(std::string_view key, FieldType type = FieldType::String) {
  return {{{key.begin(), key.size()}}, {{key.begin(), key.size()}}, type, 1};
}

void check_request(std::string_view request) {
  static constexpr FieldInfo kInfos[] = {field_of("name"), field_of("service"), field_of("text"),
                                         field_of("amount", FieldType::Float)};
  static const Fields kFields({kInfos, std::size(kInfos)});
  static const ReadOptions kOptions = {.with_events = true, .with_attributes = true, .with_links = true};
  static Digest digest;
  // They are used again and again, as in a monitor.
  static Intake with_all(kFields, kOptions, digest, true);
  static Intake with_short_cuts(kFields, {}, digest, true);
  Intake& intake = request.size() % 2 == 0 ? with_all : with_short_cuts;
  static Intake second(kFields, kOptions, digest, false);
  const auto played = [](const HeldTrace& held) {
    static Unpacker unpacker;
    const std::string_view file = "-";
    const SpanIds ids;
    SpanPlayer player(kFields, ids, {&file, 1}, digest);
    player.arrange(unpacker.unpack(held.packed()));
    player.play("");
    return std::exchange(digest.text, {});
  };
  const bool is_json = request.starts_with('{');
  for (const Arrival& arrival : intake.decode(request, is_json ? OtlpEncoding::Json : OtlpEncoding::Protobuf)) {
    HeldTrace held(arrival);
    held.add(arrival);
    const std::string seen = played(held);
    held.add(arrival);
    demand(held.name() == arrival.name() && played(held) == seen, "a repeat changes the trace");
    const std::string json = otlp_protobuf_to_json(without_repeats(held.originals()));
    demand(is_utf8(seen) && is_utf8(json), "some text is not UTF-8");
    // Only JSON can have a key twice, or an id that protobuf has no room for.
    if (is_json || !arrival.flaw.empty()) continue;
    try {
      const std::span<const Arrival> again = second.decode(json, OtlpEncoding::Json);
      demand(again.size() == 1 && again[0].key == arrival.key, "the saved trace is another");
    } catch (const InputError& error) {
      demand(false, error.cause.c_str());
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  if (size > 0 && input[0] >= 'A' && input[0] <= 'Z') {
    demand(answers_to(input, size) == answers_to(input, 1 + size % 7), "the answers depend on how the bytes came");
    return 0;
  }
  try {
    check_request(input);
  } catch (const InputError& error) {
    demand(is_utf8(error.cause), "an error is not UTF-8");
  }
  return 0;
}
