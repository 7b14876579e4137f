#include "ir/budget.h"

#include <algorithm>
#include <utility>

namespace nwp::ir {
namespace {

constexpr uint64_t kStepsBetweenLooks = 200'000;

uint64_t scaled(uint64_t limit, double factor) {
  return static_cast<uint64_t>(std::min(static_cast<double>(limit) * factor, 1e18));
}

}  // namespace

Budget::Budget(double scale) : scale_(scale), step_limit_(scaled(kSteps, scale)), byte_limit_(scaled(kBytes, scale)) {}

Budget::Allowance::Allowance(Budget& budget, double share)
    : budget_(budget),
      outer_steps_(budget.step_limit_ - std::min(budget.used_, budget.step_limit_)),
      outer_growth_(std::exchange(budget.growth_, 0)) {
  budget.step_limit_ = budget.used_ + scaled(kSteps, budget.scale_ * share);
  budget.next_look_ = 0;
}

Budget::Allowance::~Allowance() {
  budget_.step_limit_ = budget_.used_ + outer_steps_;
  budget_.next_look_ = 0;
  budget_.growth_ = outer_growth_;
}

// Once failed analyses have left a few allowances' worth behind, the others get only a little more each.
void Budget::grow(uint64_t bytes) {
  growth_ += bytes;
  all_growth_ += bytes;
  hold(all_growth_ > 3 * byte_limit_ ? 64 * growth_ : growth_);
}

void Budget::look_up() {
  if (cancel != nullptr && cancel->load()) throw Cancelled();
  if (used_ >= step_limit_) throw TooLarge("time");
  if (progress) progress(activity_);
  next_look_ = std::min(used_ + kStepsBetweenLooks, step_limit_);
}

}  // namespace nwp::ir
