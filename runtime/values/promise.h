#pragma once

#include "runtime/values/datum.h"

// What is still unknown is a promise, and whatever needs it waits. So an event costs only what it changes:
//
//   call "f" (size = 3)     `return.size < size` is a promise that waits on the promise of `return.size`
//   return (size = 2)       that one is resolved, which wakes the comparison, which wakes the `every` around it
//
// A promise is resolved once, with a value that no later event could change. It holds its inputs, and they do not hold
// it; so when nothing needs a promise any more it is destroyed, and all the work under it stops.
namespace nwp::runtime::values {

class Wait;

class Waiter : public Counted {
 public:
  // The input of `wait` has become known.
  virtual void wake(Wait& wait) = 0;
};

// One input of a waiter, known or not.
class Wait {
 public:
  Wait() = default;
  Wait(const Wait&) = delete;
  Wait& operator=(const Wait&) = delete;
  ~Wait() { unlink(); }

  // `input` is up to date. Whether it is still unknown.
  bool start(Waiter& owner, Datum input);
  void cancel() {
    unlink();
    input_ = Datum();
  }
  const Datum& input() const { return input_; }

 private:
  friend class Promise;

  void unlink() {
    if (previous_ == nullptr) return;
    *previous_ = next_;
    if (next_ != nullptr) next_->previous_ = previous_;
    previous_ = nullptr;
  }

  Wait* next_ = nullptr;
  Wait** previous_ = nullptr;
  Waiter* owner_ = nullptr;
  Datum input_;
};

class Promise : public Waiter {
 public:
  void wake(Wait& /*wait*/) override {}

  bool is_resolved() const { return !value_.is(Datum::Kind::Unread); }
  Datum answer() { return is_resolved() ? value_ : Datum::pending(*this); }
  // The waiters hear of it in `wake_all`.
  void resolve(Datum value) {
    value_ = std::move(value);
    if (waits_ == nullptr) return;
    hold();
    next_due_ = std::exchange(due_, this);
  }

  // Wakes waiters until none is due. It needs no recursion, however long the chain of consequences.
  static void wake_all() {
    if (due_ != nullptr) wake_due();
  }
  // After a failure in mid-step.
  static void forget_due() { due_ = nullptr; }

 private:
  friend class Wait;
  friend class Datum;

  static void wake_due();

  [[gnu::tls_model("initial-exec")]] static constinit thread_local Promise* due_;
  Datum value_ = Datum::unread();
  Wait* waits_ = nullptr;
  Promise* next_due_ = nullptr;
};

inline Datum Datum::pending(Promise& promise) { return {Kind::Pending, 0, &promise}; }
inline Promise& Datum::promise() const { return *static_cast<Promise*>(link()); }

inline Datum Datum::latest() const {
  if (!is_pending() || !promise().is_resolved()) return *this;
  return word_ == 0 ? promise().value_ : Datum(promise().value_).negated();
}

inline bool Wait::start(Waiter& owner, Datum input) {
  input_ = std::move(input);
  if (!input_.is_pending()) return false;
  owner_ = &owner;
  previous_ = &input_.promise().waits_;
  next_ = std::exchange(*previous_, this);
  if (next_ != nullptr) next_->previous_ = &next_;
  return true;
}

// Both clues, or the first alone if they would be too many to read.
Ref<Clue> join(Clue* first, Clue* second);

class CluePair final : public Clue {
 public:
  CluePair(Clue* first, Clue* second) : parts{Ref(first), Ref(second)} { weight = first->weight + second->weight; }

  const Ref<Clue> parts[2];
};

// An `and` or an `or` of operands that are not all known.
class Junction final : public Promise {
 public:
  static Ref<Junction> with_room(size_t operands, bool decisive) {
    return make<Junction>(operands * sizeof(Wait), decisive);
  }
  explicit Junction(bool decisive) : decisive_(decisive) {}
  ~Junction() override;

  void add(Datum pending);
  void wake(Wait& wait) override;

  Ref<Clue> clue;  // of the operands that did not decide it

 private:
  bool decisive_;  // the truth with which one operand decides the whole
  uint32_t operands_ = 0;
  uint32_t unknown_ = 0;
};

}  // namespace nwp::runtime::values
