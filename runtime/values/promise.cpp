#include "runtime/values/promise.h"

#include <memory>

namespace nwp::runtime::values {

constinit thread_local Promise* Promise::due_ = nullptr;

void Promise::wake_due() {
  while (Promise* promise = due_) {
    due_ = promise->next_due_;
    while (Wait* wait = promise->waits_) {
      wait->unlink();
      wait->input_ = wait->input_.latest();
      const Ref<Waiter> owner(wait->owner_);
      owner->wake(*wait);
    }
    promise->release();
  }
}

Ref<Clue> join(Clue* first, Clue* second) {
  constexpr uint32_t kHeaviest = 24;
  if (first == nullptr || first == second) return Ref(second);
  if (second == nullptr || first->weight + second->weight > kHeaviest) return Ref(first);
  return Ref<Clue>(make<CluePair>(0, first, second).get());
}

Junction::~Junction() { std::destroy_n(items_after<Wait>(this), operands_); }

void Junction::add(Datum pending) {
  (new (items_after<Wait>(this) + operands_++) Wait())->start(*this, std::move(pending));
  ++unknown_;
}

void Junction::wake(Wait& wait) {
  if (wait.input().is_true() == decisive_) {
    resolve(wait.input());
  } else {
    clue = join(clue.get(), wait.input().clue());
    if (--unknown_ > 0) return;
    resolve(Datum::of_truth(!decisive_).with_clue(clue.get()));
  }
  for (Wait& each : std::span(items_after<Wait>(this), operands_)) each.cancel();
}

}  // namespace nwp::runtime::values
