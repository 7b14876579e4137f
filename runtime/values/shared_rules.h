#pragma once

#include <memory>

#include "runtime/values/engine.h"
#include "runtime/values/key_table.h"
#include "runtime/values/matcher.h"
#include "runtime/values/roster.h"

namespace nwp::runtime::values {

// The rules, and what is built for them once and serves every trace.
class SharedRules final : public ValueEngine {
 public:
  SharedRules(const ValueCode& code, uint64_t most_bytes);

  ValueRun* make_run() noexcept override;

  Matcher& matcher(size_t selector);
  const RegularExpression& expression(size_t index);
  // No trace holds a state of a matcher while the count is 0, so large ones can be dropped then.
  void count_trace(int change) noexcept;

  Rules rules;
  MemoryMeter meter;
  const uint64_t seed = draw_hash_seed();
  bool reads_previous = false;

  std::vector<Roster> rosters;
  std::vector<const Selector*> framed;
  std::vector<uint32_t> return_cells;
  std::vector<uint32_t> eager_cells;
  std::vector<uint32_t> by_level;

 private:
  const ValueCode code_;
  std::vector<std::unique_ptr<Matcher>> matchers_;
  std::vector<std::unique_ptr<RegularExpression>> expressions_;
  int64_t traces_ = 0;
};

}  // namespace nwp::runtime::values
