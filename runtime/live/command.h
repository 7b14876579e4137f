#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

namespace nwp::runtime {

// The command of --exec. It shares the monitor's terminal and process group, and gets the signals that are sent to the
// monitor alone. There can be one at a time.
class TracedCommand {
 public:
  // `endpoint` is where its SDK is told to send spans.
  TracedCommand(const std::vector<std::string>& words, const std::string& endpoint);

  // Does not wait.
  bool has_ended();
  // How it failed, or nothing.
  const std::string& failure() const { return failure_; }

 private:
  std::string name_;
  pid_t process_ = 0;  // 0 once it has ended
  std::string failure_;
};

}  // namespace nwp::runtime
