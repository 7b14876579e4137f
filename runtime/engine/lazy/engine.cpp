#include "runtime/engine/core.h"
#include "runtime/engine/lazy/step_cache.h"

namespace nwp::runtime {
namespace {

class CachedRun final : public LazyRun {
 public:
  explicit CachedRun(StepCache& cache) : cache_(cache) {}

  uint32_t start() noexcept override {
    return guarded([&] {
      levels_.assign(1, {cache_.initial(), cache_.top_level()});
      return possible();
    });
  }

  uint32_t step(EventKind kind, uint32_t letter) noexcept override {
    return guarded([&] {
      read(kind, letter);
      return possible();
    });
  }

  uint32_t finish() noexcept override {
    return guarded([&] { return cache_.outcome(*levels_.back().state); });
  }

 private:
  struct Level {
    StepCache::Ref state;
    StepCache::Ref context;  // worked out only once the state alone does not leave the verdict open
    uint32_t call = 0;
  };

  template <class Work>
  static uint32_t guarded(const Work& work) {
    try {
      return work();
    } catch (const std::bad_alloc&) {
      return kNoMemory;
    }
  }

  void read(EventKind kind, uint32_t letter) {
    Level& level = levels_.back();
    if (kind == EventKind::Call) {
      levels_.push_back({cache_.after_call(*level.state, letter), nullptr, letter});
    } else if (kind == EventKind::Event) {
      level.state = cache_.after_event(*level.state, letter);
    } else if (levels_.size() == 1) {
      level.state = cache_.after_stray(*level.state, letter);
    } else {
      Level& outer = levels_[levels_.size() - 2];
      outer.state = cache_.after_return(*outer.state, level.call, *level.state, letter);
      levels_.pop_back();
    }
  }

  uint32_t possible() {
    const Level& level = levels_.back();
    if (is_open(level.state->possible)) return level.state->possible;
    size_t known = levels_.size() - 1;
    while (!levels_[known].context) --known;
    for (; known + 1 < levels_.size(); ++known) {
      Level& inner = levels_[known + 1];
      inner.context = cache_.inside(*levels_[known].context, *levels_[known].state, inner.call, *inner.state);
    }
    return cache_.possible(*level.context, *level.state);
  }

  StepCache& cache_;
  std::vector<Level> levels_;
};

class CachedEngine final : public LazyEngine {
 public:
  CachedEngine(const Code& code, uint64_t bytes) : caches_(code.judges) {
    const auto is_lazy = [](const MachineCode& machine) { return machine.lazy != nullptr; };
    const uint64_t share = bytes / std::ranges::count_if(code.machines, is_lazy);
    for (uint64_t index = 0; index < code.judges; ++index) {
      if (is_lazy(code.machines[index]))
        caches_[index] = std::make_unique<StepCache>(*code.machines[index].lazy, share);
    }
  }

  LazyRun* make_run(uint64_t machine) noexcept override { return new (std::nothrow) CachedRun(*caches_[machine]); }

 private:
  std::vector<std::unique_ptr<StepCache>> caches_;
};

}  // namespace

LazyEngine* nwp_make_lazy_engine_v2(const Code* code, uint64_t cache_bytes) {
  try {
    return new CachedEngine(*code, cache_bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

}  // namespace nwp::runtime
