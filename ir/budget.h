#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "ir/formula.h"

namespace nwp::ir {

// An analysis passed its budget. `span` is the innermost subformula that was being worked on.
struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
  std::optional<Span> span;
};

struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("cancelled") {}
};

// Bounds the time and memory of each analysis. Time is counted in steps, of a few nanoseconds each, so that a file
// compiles to the same monitor on a slow machine and a fast one.
class Budget {
 public:
  static constexpr uint64_t kSteps = 3'000'000'000;
  static constexpr uint64_t kBytes = uint64_t{256} << 20;

  // `scale` multiplies both limits.
  explicit Budget(double scale = 1);

  // One analysis. While it lives, work is charged to a new allowance: `share` of the steps.
  class Allowance {
   public:
    explicit Allowance(Budget& budget, double share = 1);
    ~Allowance();
    Allowance(const Allowance&) = delete;
    Allowance& operator=(const Allowance&) = delete;

   private:
    Budget& budget_;
    uint64_t outer_steps_;
    uint64_t outer_growth_;
  };

  void spend(uint64_t steps) {
    used_ += steps;
    if (used_ >= next_look_) look_up();
  }
  // Says that one structure has grown, or is about to grow, to this size.
  void hold(uint64_t bytes) const {
    if (bytes > byte_limit_) throw TooLarge("memory");
  }

  // Says that a table which outlasts the analysis has grown by this much. Each analysis pays for its own growth, so one
  // that fails leaves the next its allowance.
  void grow(uint64_t bytes);

  void begin(std::string activity) { activity_ = std::move(activity); }

  const std::atomic<bool>* cancel = nullptr;         // once it is true, spend throws Cancelled
  std::function<void(const std::string&)> progress;  // called often, with the current activity

 private:
  void look_up();

  double scale_;
  uint64_t used_ = 0;
  uint64_t next_look_ = 0;
  uint64_t step_limit_;
  uint64_t byte_limit_;
  uint64_t growth_ = 0;
  uint64_t all_growth_ = 0;
  std::string activity_;
};

// Runs `work`, and gives `span` the blame if it passes the budget and nothing inside it has been blamed.
template <class Work>
auto blaming(Span span, const Work& work) {
  try {
    return work();
  } catch (TooLarge& error) {
    if (!error.span) error.span = span;
    throw;
  }
}

// The result of `work` under an allowance of its own, or nothing if it passes that.
template <class Work>
auto attempt(Budget& budget, double share, const Work& work) -> std::optional<decltype(work())> {
  const Budget::Allowance allowance(budget, share);
  try {
    return work();
  } catch (const TooLarge&) {
    return std::nullopt;
  }
}

}  // namespace nwp::ir
