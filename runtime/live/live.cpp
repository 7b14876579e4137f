#include "runtime/live/live.h"

#include <atomic>
#include <csignal>

#include "runtime/live/command.h"
#include "runtime/live/http/server.h"
#include "runtime/live/otlp_endpoint.h"
#include "runtime/monitor/flags.h"

namespace nwp::runtime {
namespace {

// A signal that comes just before a wait is noticed after at most this long.
constexpr Millis kLongestWait(200);

std::atomic<bool> stop_requested = false;

class LiveMonitor {
 public:
  explicit LiveMonitor(const LiveContext& context)
      : context_(context),
        options_(context.options.live),
        court_(context),
        assembler_(options_, options_.max_history_bytes, court_),
        endpoint_(context, court_, options_.brokers.empty() ? &assembler_ : nullptr) {}

  LiveOutcome run() {
    try {
      if (!options_.command.empty()) {
        run_command();
      } else {
        catch_stop_requests();
        if (options_.listen) listen();
        options_.brokers.empty() ? serve() : nwp_read_kafka(context_, court_, server_ ? &*server_ : nullptr);
      }
    } catch (const StopReading&) {
      outcome_.ending = Summary::Ending::EarlyExit;
    } catch (const InputError& error) {
      context_.judge.report_error(error);
      outcome_.ending = Summary::Ending::BadInput;
    }
    server_.reset();
    court_.conclude();
    return outcome_;
  }

 private:
  void listen() {
    const bool may_be_public = !options_.token_file.empty() || options_.no_token;
    server_.emplace(options_.listen.value_or(HostAndPort{}), may_be_public,
                    HttpLimits{options_.max_request_bytes, options_.request_timeout}, endpoint_);
    if (!options_.listen) return;
    context_.console.err.write("listening on ", server_->address(), '\n');
    context_.console.flush();
  }

  void serve() {
    while (!is_asked_to_stop()) {
      // Spans that came while the monitor was busy are taken before any trace is found to be quiet.
      const Millis now = steady_now();
      const Millis wait = assembler_.next_deadline().value_or(Millis::max()) - now;
      server_->poll(std::clamp(wait, Millis(0), kLongestWait));
      assembler_.advance(now);
      if (!court_.flush()) throw StopReading{};
    }
    server_.reset();
    assembler_.judge_whole();
    assembler_.give_up_all("when the monitor stopped");
  }

  void run_command() {
    listen();
    TracedCommand command(options_.command, "http://" + server_->local_address());
    while (!command.has_ended()) server_->poll(kLongestWait);
    outcome_.command_failure = command.failure();
    drain();
    server_.reset();
    assembler_.judge_all();
    if (court_.counts().spans > 0 || !outcome_.command_failure.empty()) return;
    if (context_.options.allow_empty) return context_.judge.open({.file = "-"})->finish();
    context_.judge.report_error(
        {concat("the command sent no spans", endpoint_.other_signals() > 0 ? ", only logs or metrics" : "",
                ". Usually the program has no SDK with an OTLP exporter, names an endpoint of its own in place of "
                "OTEL_EXPORTER_OTLP_ENDPOINT, or exits without calling its tracer provider's shutdown()")});
  }

  // A process that the command left behind may keep a connection open for ever.
  void drain() {
    constexpr Millis kPatience(1000);
    const Millis deadline = steady_now() + options_.request_timeout;
    while (steady_now() < deadline && server_->poll(Millis(0))) {
    }
    while (steady_now() < deadline && server_->has_connections()) {
      if (!server_->poll(kPatience) && !server_->is_receiving()) return;
    }
    server_->abandon_requests("the command ended before its request did");
  }

  const LiveContext& context_;
  const LiveOptions& options_;
  Court court_;
  Assembler assembler_;
  OtlpEndpoint endpoint_;
  std::optional<HttpServer> server_;
  LiveOutcome outcome_;
};

}  // namespace

void catch_stop_requests() {
  struct sigaction action = {};
  action.sa_handler = [](int /*signal*/) {
    stop_requested = true;
    for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
  };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

bool is_asked_to_stop() { return stop_requested.load(std::memory_order_relaxed); }

LiveOutcome run_live(const LiveContext& context) {
  if (!context.options.live.brokers.empty() && nwp_read_kafka == nullptr) {
    throw UsageError{"this monitor has no Kafka client; build it with `nwp build --with kafka`"};
  }
  // A limit on the size of files is then a failed write, like a full disk.
  struct sigaction ignoring = {};
  ignoring.sa_handler = [](int /*signal*/) {};
  sigaction(SIGXFSZ, &ignoring, nullptr);
  use_builtin_resolvers();
  return LiveMonitor(context).run();
}

}  // namespace nwp::runtime
