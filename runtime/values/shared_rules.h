#pragma once

#include <memory>

#include "runtime/values/engine.h"
#include "runtime/values/key_table.h"
#include "runtime/values/matcher.h"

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

  // A selector that is shown nodes, and the bit of `tests` that they must have.
  struct Audience {
    uint64_t tests;
    uint32_t selector;
  };
  std::vector<Audience> audiences;  // each before those that it asks for, which may then see the same node
  std::vector<uint32_t> by_level;

 private:
  const ValueCode code_;
  std::vector<std::unique_ptr<Matcher>> matchers_;
  std::vector<std::unique_ptr<RegularExpression>> expressions_;
  int64_t traces_ = 0;
};

}  // namespace nwp::runtime::values
