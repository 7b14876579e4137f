#pragma once

#include "runtime/values/matcher.h"
#include "runtime/values/total.h"

// A fold answers one request for a selector: it is shown the nodes of the selection in the order of the axis, and is
// the promise of the result. It is resolved as soon as neither further nodes nor unknown tests could change that.
//
//   at least 2 children[has return]     call "a"    one candidate
//                                       return      one found
//                                       event "b"   not selected; the parent's return then makes it false
namespace nwp::runtime::values {

class Evaluation;
class Fold;
class Index;

// A node that a fold cannot take in yet. Its waits follow it: whether it is selected, and then the readings.
class Candidate final : public Waiter {
 public:
  Candidate(Fold& owner, Datum about) : fold(owner), subject(std::move(about)) {}
  ~Candidate() override { std::destroy_n(waits(), inputs); }

  Wait* waits() { return items_after<Wait>(this); }
  const Datum& selected() { return waits()[0].input(); }
  bool is_ready() { return unknown == 0 || selected().is_false(); }
  void wake(Wait& wait) override;

  Fold& fold;
  Datum subject;  // the node, as a clue, or the value of a `value` quantifier
  Candidate* next = nullptr;
  Candidate* previous = nullptr;
  uint32_t inputs = 0;
  uint32_t unknown = 0;
  Matcher::Bounds after;
};

class Fold : public Promise {
 public:
  Fold(Evaluation& evaluation, const Selector& selector);
  ~Fold() override;

  // `selected` is true or pending.
  virtual void take(LiveNode& node, const Datum& selected, Data readings) = 0;
  // No further node comes.
  void close();
  bool wants_nodes() const { return !is_closed_; }

  // Joins a list of listeners. `index` and `bucket` say whose it is, unless it is a domain's.
  void listen(Fold*& list, Index* index = nullptr, void* bucket = nullptr);
  // It is closed when `scope` ends, or when `hope` becomes false.
  void close_with(LiveNode& scope, Datum hope);
  Fold* next_listener() const { return next_listener_; }
  bool reaches(const LiveNode& node) const {
    if (!follows_anchor) return node.start > after;
    return anchor->has_ended() && node.start > anchor->end;
  }

  void wake(Wait& wait) final;
  virtual void revise(Candidate& candidate) = 0;

  const Selector& selector;
  PoolVector<Datum> parameters;
  Ref<LiveNode> anchor;  // only if it is needed
  uint64_t after = 0;
  bool follows_anchor = false;

 protected:
  virtual void decide() = 0;
  virtual void before_closing() {}
  // Resolves it, unless it is resolved, and lets go of all else.
  void conclude(Datum result);
  Candidate& postpone(Datum subject, const Datum& selected, Data readings);
  void drop(Candidate& candidate);

  bool is_closed_ = false;
  bool explains_;
  Evaluation& evaluation_;
  Candidate* first_candidate_ = nullptr;
  Candidate* last_candidate_ = nullptr;

 private:
  void stop_listening();
  void stop_waiting();

  Fold* next_listener_ = nullptr;
  Fold** previous_listener_ = nullptr;
  Index* index_ = nullptr;
  void* bucket_ = nullptr;
  Wait scope_end_;
  Wait hope_;
};

class CountFold : public Fold {
 public:
  using Fold::Fold;

  void take(LiveNode& node, const Datum& selected, Data readings) override;
  void revise(Candidate& candidate) final;

  // If it is set, all that is counted is reported as offending that root, even once the result is known.
  uint32_t listed_root = kNothing;

 protected:
  void count(Datum subject, const Datum& selected);
  void decide() final;

 private:
  uint64_t found_ = 0;
  uint64_t unknown_ = 0;
  Ref<Clue> clue_;
};

// Counts the values for which a body holds.
class ValuesFold final : public CountFold {
 public:
  using CountFold::CountFold;

  // The node's one reading is a value to try.
  void take(LiveNode& node, const Datum& selected, Data readings) override;
  void try_once(const Datum& value);
  void try_value(const Datum& value);
  // The body is true or pending.
  void count_value(const Datum& value, const Datum& holds) { count(explains_ ? value : Datum(), holds); }

  size_t tried = 0;             // of a ValueList
  bool skips_unlisted = false;  // that list is not the whole domain

 private:
  void before_closing() override;

  Ref<DatumSet> seen_;
};

class TotalFold final : public Fold {
 public:
  using Fold::Fold;

  void take(LiveNode& node, const Datum& selected, Data readings) override;
  void revise(Candidate& candidate) override;

 private:
  void decide() override;
  void before_closing() override;

  Total total_;
};

class MatchFold final : public Fold {
 public:
  MatchFold(Evaluation& evaluation, const Selector& selector);

  void take(LiveNode& node, const Datum& selected, Data readings) override;
  void revise(Candidate& candidate) override;

 private:
  void decide() override;
  Matcher::Bounds bounds_before(const Candidate* candidate) const;

  Matcher& matcher_;
  Matcher::State state_ = Matcher::kStart;  // before the first candidate
  Ref<Clue> latest_[2];
};

}  // namespace nwp::runtime::values
