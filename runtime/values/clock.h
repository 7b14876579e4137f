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

  void advance(int64_t time) {
    if (time < now_) {
      if (!ordered_->is_resolved()) ordered_->resolve(Datum::of_truth(false));
      return;
    }
    now_ = time;
    while (!deadlines_.empty() && deadlines_.begin()->first < time) {
      deadlines_.begin()->second->resolve(Datum::of_truth(false));
      deadlines_.erase(deadlines_.begin());
    }
  }

  void stop() {
    if (!ordered_->is_resolved()) ordered_->resolve(Datum::of_truth(true));
  }

  // False once an event has a later time, and unknown until then.
  Datum in_time(int64_t limit) {
    if (limit < now_) return Datum::of_truth(false);
    return Datum::pending(*make<Deadline>(0, deadlines_, limit));
  }

 private:
  using Queue = std::multimap<int64_t, Promise*, std::less<>, PoolAllocator<std::pair<const int64_t, Promise*>>>;

  class Deadline final : public Promise {
   public:
    Deadline(Queue& queue, int64_t limit) : queue_(queue), place_(queue.emplace_hint(queue.end(), limit, this)) {}
    ~Deadline() override {
      if (!is_resolved()) queue_.erase(place_);
    }

   private:
    Queue& queue_;
    Queue::iterator place_;
  };

  std::optional<int64_t> now_;
  Queue deadlines_;
  Ref<Promise> ordered_ = make<Promise>(0);
};

}  // namespace nwp::runtime::values
