#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "runtime/live/http/address.h"

namespace nwp::runtime {

class Flags;

// A length of time, or a moment on a clock that its user chooses.
using Millis = std::chrono::milliseconds;

inline Millis steady_now() {
  return std::chrono::duration_cast<Millis>(std::chrono::steady_clock::now().time_since_epoch());
}

// As a flag takes it, such as "15s".
std::string duration_text(Millis duration);

// The flags of a monitor that receives spans, and reads no files.
struct LiveOptions {
  std::vector<std::string> command;
  std::optional<HostAndPort> listen;
  Millis quiet_time = std::chrono::seconds(15);
  Millis max_trace_age = std::chrono::minutes(10);
  uint64_t max_held_bytes = uint64_t{1} << 30;
  uint64_t max_history_bytes = uint64_t{64} << 20;
  uint64_t max_request_bytes = uint64_t{64} << 20;
  Millis request_timeout = std::chrono::seconds(30);

  std::string token_file;
  bool no_token = false;
  std::vector<std::string> allowed_origins;

  std::string save_folder;
  uint64_t max_saved_bytes = uint64_t{1} << 30;
  std::optional<HttpUrl> forward;

  std::string brokers;
  std::string topic;
  std::string group;
  std::string kafka_config;
  std::string verdict_topic;
  bool until_end = false;

  bool is_on() const { return !command.empty() || listen || !brokers.empty(); }
  bool keeps_originals() const { return !save_folder.empty() || forward; }
};

void add_live_flags(Flags& flags, LiveOptions& options);
// Throws UsageError for flags that do not go together.
void check_live_flags(const LiveOptions& options);

}  // namespace nwp::runtime
