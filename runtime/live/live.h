#pragma once

#include "runtime/monitor/judge.h"
#include "runtime/readers/fields.h"

// A monitor that is sent its spans:
//
//   HttpServer ─> OtlpEndpoint ─┐
//                               ├─> Intake ─> Assembler ─> Court ─> Judge, Saver, Forwarder
//   KafkaReader ─> Partition ───┘
//
// All of it runs on one thread, but for the sending of what is forwarded.
namespace nwp::runtime {

struct LiveContext {
  const Program& program;
  const Options& options;
  const Fields& fields;
  Console& console;
  Judge& judge;
};

struct LiveOutcome {
  Summary::Ending ending = Summary::Ending::Complete;
  std::string command_failure;
};

// Runs --exec, --listen or --kafka to its end. Throws UsageError.
LiveOutcome run_live(const LiveContext& context);

// From now on the first SIGINT or SIGTERM only makes is_asked_to_stop true, so that judging can go on. A second kills.
void catch_stop_requests();
bool is_asked_to_stop();

class Court;
class HttpServer;
// It is linked only into a monitor that was built with Kafka. `server` may be null. Throws UsageError or InputError.
extern "C" [[gnu::weak]] void nwp_read_kafka(const LiveContext& context, Court& court, HttpServer* server);

}  // namespace nwp::runtime
