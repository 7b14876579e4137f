#pragma once

#include <chrono>

#include "ir/budget.h"

namespace nwp::cli {

// While it lives, work that has lasted over a second shows on one line of standard error, if that is a terminal.
class Progress {
 public:
  explicit Progress(ir::Budget& budget);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(const std::string& activity);

 private:
  using Clock = std::chrono::steady_clock;

  ir::Budget& budget_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_ = start_ + std::chrono::seconds(1);
  bool shown_ = false;
};

}  // namespace nwp::cli
