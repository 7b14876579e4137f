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

  // Up to 64 selectors that are shown nodes, each before those that it asks for, which may then see the same node.
  struct Audience {
    std::vector<const Selector*> selectors;
    std::vector<std::array<uint64_t, 256>> by_tests;  // for each byte of a node's tests, those that it leaves in

    uint64_t of(uint64_t tests) const {
      uint64_t left_in = by_tests[0][tests & 0xff];
      for (size_t byte = 1; byte < by_tests.size(); ++byte) left_in &= by_tests[byte][tests >> (8 * byte) & 0xff];
      return left_in;
    }
  };
  std::vector<Audience> audiences;
  std::vector<const Selector*> read_at_end;  // in the same order
  std::vector<uint32_t> return_cells;
  std::vector<uint32_t> eager_cells;
  std::vector<uint32_t> by_level;

 private:
  void find_screen(Selector& selector) const;
  void add_to_audience(const Selector& selector);

  const ValueCode code_;
  std::vector<std::unique_ptr<Matcher>> matchers_;
  std::vector<std::unique_ptr<RegularExpression>> expressions_;
  int64_t traces_ = 0;
};

}  // namespace nwp::runtime::values
