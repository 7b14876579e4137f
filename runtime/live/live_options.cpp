#include "runtime/live/live_options.h"

#include "runtime/json/number.h"
#include "runtime/monitor/flags.h"

namespace nwp::runtime {
namespace {

constexpr std::pair<std::string_view, int64_t> kDurationUnits[] = {
    {"h", 3'600'000}, {"m", 60'000}, {"s", 1000}, {"ms", 1}};

Millis parse_duration(std::string_view text) {
  constexpr uint64_t kMostThousandths = 100'000'000'000;
  if (text == "0") return {};
  for (const auto& [unit, length] : kDurationUnits) {
    if (!text.ends_with(unit)) continue;
    const std::optional<Decimal> thousandths = parse_decimal(text.substr(0, text.size() - unit.size()), 3);
    if (thousandths && !thousandths->negative && thousandths->magnitude <= kMostThousandths) {
      return Millis(thousandths->magnitude * length / 1000);
    }
  }
  throw UsageError{"a time such as 500ms, 15s, 10m or 1h"};
}

void add_duration(Flags& flags, std::string_view name, std::string_view help, Millis& duration) {
  flags.add_value(name, "TIME", concat(help, " (default ", duration_text(duration), ')'),
                  [&duration](std::string_view text) { duration = parse_duration(text); });
}

}  // namespace

std::string duration_text(Millis duration) {
  for (const auto& [unit, length] : kDurationUnits) {
    if (duration.count() % length == 0) return concat(duration.count() / length, unit);
  }
  return {};
}

void add_live_flags(Flags& flags, LiveOptions& options) {
  flags.add_heading("Receiving spans by OTLP");
  flags.add_rest("--exec", "COMMAND...", "run a command, and check the spans that it sends", options.command);
  flags.add_value("--listen", "[HOST:]PORT", "check spans as a service, until a signal", [&](std::string_view text) {
    options.listen = parse_host_and_port(text);
    if (!options.listen) throw UsageError{"a port, or an address such as 0.0.0.0:4318 or [::1]:4318"};
  });
  add_duration(flags, "--quiet-time", "judge a whole trace after this long with no span", options.quiet_time);
  add_duration(flags, "--max-trace-age", "give a trace up as undecided after this long", options.max_trace_age);
  flags.add_number("--max-held-bytes", "spans that wait to be judged", options.max_held_bytes, 1);
  flags.add_number("--max-history-bytes", "ids of past traces, by which late spans are known",
                   options.max_history_bytes, 1);
  flags.add_number("--max-request-bytes", "one request, packed or unpacked", options.max_request_bytes, 1,
                   Limits::kMostValueBytes);
  add_duration(flags, "--request-timeout", "silence in the middle of a request", options.request_timeout);
  flags.add_text("--token-file", "FILE", "demand this bearer token", options.token_file);
  flags.add_switch("--no-token", "listen beyond loopback without one", options.no_token);
  flags.add_value("--allow-origin", "ORIGIN", "let pages from there send spans",
                  [&](std::string_view origin) { options.allowed_origins.emplace_back(origin); });
  flags.add_text("--save", "DIR", "write each violating trace to a file there", options.save_folder);
  flags.add_number("--max-saved-bytes", "all the traces in that folder", options.max_saved_bytes, 0);
  flags.add_value("--forward", "URL", "send each violating trace on by OTLP/HTTP", [&](std::string_view text) {
    options.forward = parse_http_url(text);
    if (!options.forward) throw UsageError{"a URL such as http://localhost:4318; for https, forward to a Collector"};
  });

  flags.add_heading("Reading spans from Kafka, after `nwp build --with kafka`");
  flags.add_text("--kafka", "BROKERS", "such as one:9092,two:9092", options.brokers);
  flags.add_text("--topic", "NAME", "the topic with the spans", options.topic);
  flags.add_text("--group", "NAME", "monitors with the same group share the topic", options.group);
  flags.add_text("--kafka-config", "FILE", "librdkafka's settings, as KEY=VALUE lines", options.kafka_config);
  flags.add_text("--verdict-topic", "NAME", "also write each JSON line there", options.verdict_topic);
  flags.add_switch("--until-end", "stop once every partition has been read", options.until_end);
}

void check_live_flags(const LiveOptions& options) {
  const auto demand = [](bool right, const char* message) {
    if (!right) throw UsageError{message};
  };
  const bool kafka = !options.brokers.empty();
  demand(!kafka || (!options.topic.empty() && !options.group.empty()), "--kafka needs --topic and --group");
  demand(kafka || (concat(options.topic, options.group, options.kafka_config, options.verdict_topic).empty() &&
                   !options.until_end),
         "--topic, --group, --kafka-config, --verdict-topic and --until-end need --kafka");
  demand(!kafka || options.command.empty(), "--kafka and --exec cannot be used together");
  demand(!kafka || options.topic != options.verdict_topic, "--verdict-topic cannot be the topic with the spans");
  demand(options.is_on() || !options.keeps_originals(), "--save and --forward need --listen, --exec or --kafka");
  demand(options.listen || (options.token_file.empty() && !options.no_token),
         "--token-file and --no-token need --listen");
  demand(options.is_on() || options.allowed_origins.empty(), "--allow-origin needs --listen or --exec");
  demand(options.token_file.empty() || !options.no_token, "--token-file and --no-token cannot be used together");
}

}  // namespace nwp::runtime
