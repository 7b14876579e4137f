#pragma once

#include <map>
#include <optional>

#include "runtime/values/promise.h"

namespace nwp::runtime::values {

// The latest time of any event, and the deadlines that it has not passed.
class TraceClock {
 public:
  std::optional<int64_t> now() const { return now_; }
  Datum is_ordered() { return ordered_->answer(); }

  void move_to(int64_t time) {
    if (time < now_) {
      if (!ordered_->is_resolved()) ordered_->resolve(Datum::of_truth(false));
      return;
    }
    now_ = time;
    while (first_ != nullptr && first_->limit < time) first_->miss();
    while (!others_.empty() && others_.begin()->first < time) others_.begin()->second->miss();
  }

  void stop() {
    if (!ordered_->is_resolved()) ordered_->resolve(Datum::of_truth(true));
  }

  // False once an event has a later time, and unknown until then.
  Datum in_time(int64_t limit) {
    if (limit < now_) return Datum::of_truth(false);
    return Datum::pending(*make<Deadline>(0, *this, limit));
  }

 private:
  class Deadline;
  using Queue = std::multimap<int64_t, Deadline*, std::less<>, PoolAllocator<std::pair<const int64_t, Deadline*>>>;

  // Most deadlines are set in the order in which they pass, and go to the end of a list. The others go into a tree.
  class Deadline final : public Promise {
   public:
    Deadline(TraceClock& clock, int64_t limit) : limit(limit), clock_(clock) {
      if (clock.last_ != nullptr && limit < clock.last_->limit) {
        in_tree_ = clock.others_.emplace(limit, this);
      } else {
        previous_ = std::exchange(clock.last_, this);
        (previous_ == nullptr ? clock.first_ : previous_->next_) = this;
      }
    }
    ~Deadline() override {
      if (!is_resolved()) leave();
    }

    void miss() {
      leave();
      resolve(Datum::of_truth(false));
    }

    const int64_t limit;

   private:
    void leave() {
      if (in_tree_) return void(clock_.others_.erase(*in_tree_));
      (previous_ == nullptr ? clock_.first_ : previous_->next_) = next_;
      (next_ == nullptr ? clock_.last_ : next_->previous_) = previous_;
    }

    TraceClock& clock_;
    Deadline* previous_ = nullptr;
    Deadline* next_ = nullptr;
    std::optional<Queue::iterator> in_tree_;
  };

  std::optional<int64_t> now_;
  Deadline* first_ = nullptr;
  Deadline* last_ = nullptr;
  Queue others_;
  Ref<Promise> ordered_ = make<Promise>(0);
};

}  // namespace nwp::runtime::values
