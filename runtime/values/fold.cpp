#include "runtime/values/fold.h"

#include "runtime/values/evaluation.h"

namespace nwp::runtime::values {

void Candidate::wake(Wait& /*wait*/) {
  --unknown;
  const Ref<Fold> alive(&fold);
  fold.revise(*this);
}

Fold::Fold(Evaluation& evaluation, const Selector& selector)
    : selector(selector), explains_(evaluation.explains() && selector.explained), evaluation_(evaluation) {
  ++evaluation.state_of(selector).folds;
}

Fold::~Fold() {
  --evaluation_.state_of(selector).folds;
  stop_listening();
  while (first_candidate_ != nullptr) drop(*first_candidate_);
}

void Fold::listen(Fold*& list, Index* index, void* bucket) {
  index_ = index;
  bucket_ = bucket;
  previous_listener_ = &list;
  next_listener_ = std::exchange(list, this);
  if (next_listener_ != nullptr) next_listener_->previous_listener_ = &next_listener_;
  ++evaluation_.state_of(selector).demand;
  if (selector.rolls_up) hold();  // the folds around it need its total, whoever else does
}

void Fold::stop_listening() {
  if (previous_listener_ == nullptr) return;
  *previous_listener_ = next_listener_;
  if (next_listener_ != nullptr) next_listener_->previous_listener_ = previous_listener_;
  previous_listener_ = nullptr;
  next_listener_ = nullptr;
  --evaluation_.state_of(selector).demand;
  if (index_ != nullptr) index_->erase_if_idle(static_cast<Index::Entry*>(bucket_));
  if (selector.rolls_up) release();
}

void Fold::stop_waiting() {
  is_closed_ = true;
  stop_listening();
  scope_end_.cancel();
  hope_.cancel();
  anchor = {};
}

void Fold::close_with(LiveNode& scope, Datum hope) {
  if (is_closed_) return;
  if (scope.has_ended() || hope.is_false()) return close();
  scope_end_.start(*this, scope.ending());
  if (hope.is_pending()) hope_.start(*this, std::move(hope));
  decide();
}

void Fold::wake(Wait& wait) {
  if (&wait == &scope_end_ || wait.input().is_false()) close();
}

void Fold::close() {
  if (is_closed_) return;
  before_closing();
  stop_waiting();
  decide();
}

void Fold::conclude(Datum result) {
  if (!is_resolved()) resolve(std::move(result));
  if (!is_closed_) stop_waiting();
  while (first_candidate_ != nullptr) drop(*first_candidate_);
}

Candidate& Fold::postpone(Datum subject, const Datum& selected, Data readings) {
  const Ref<Candidate> candidate = make<Candidate>((1 + readings.size()) * sizeof(Wait), *this, std::move(subject));
  const auto add = [&](const Datum& input) {
    if ((new (candidate->waits() + candidate->inputs++) Wait())->start(*candidate, input)) ++candidate->unknown;
  };
  add(selected);
  for (const Datum& reading : readings) add(reading);
  candidate->hold();
  candidate->previous = std::exchange(last_candidate_, candidate.get());
  (candidate->previous == nullptr ? first_candidate_ : candidate->previous->next) = candidate.get();
  return *last_candidate_;
}

void Fold::drop(Candidate& candidate) {
  (candidate.previous == nullptr ? first_candidate_ : candidate.previous->next) = candidate.next;
  (candidate.next == nullptr ? last_candidate_ : candidate.next->previous) = candidate.previous;
  for (Wait& wait : std::span(candidate.waits(), candidate.inputs)) wait.cancel();
  candidate.release();
}

void CountFold::take(LiveNode& node, const Datum& selected, Data /*readings*/) {
  count(Datum().with_clue(explains_ ? &node : nullptr), selected);
}

void CountFold::count(Datum subject, const Datum& selected) {
  if (selected.is_pending()) {
    postpone(std::move(subject), selected, {});
    ++unknown_;
    return;
  }
  ++found_;
  if (explains_) {
    const bool is_node = selector.result == Selector::Result::Count;
    const Ref<Clue> found = is_node
                                ? Ref(subject.clue())
                                : Ref<Clue>(make<ValueClue>(0, selector, subject.latest(), Ref(selected.clue())).get());
    if (listed_root != kNothing) {
      evaluation_.report(listed_root, found, Ref(selected.clue()));
    } else {
      clue_ = join(join(clue_.get(), found.get()).get(), is_node ? selected.clue() : nullptr);
    }
  }
  decide();
}

void CountFold::revise(Candidate& candidate) {
  Datum subject = std::move(candidate.subject);
  const Datum selected = candidate.selected();
  drop(candidate);
  --unknown_;
  selected.is_true() ? count(std::move(subject), selected) : decide();
}

void CountFold::decide() {
  const uint64_t most = selector.most == kNothing ? UINT64_MAX : selector.most;
  const uint64_t most_possible = is_closed_ ? found_ + unknown_ : UINT64_MAX;
  const bool holds = found_ >= selector.least && most_possible <= most;
  if (!holds && found_ <= most && most_possible >= selector.least) return;
  if (!is_resolved()) resolve(Datum::of_truth(holds).with_clue(std::exchange(clue_, {}).get()));
  if (listed_root == kNothing) conclude({});
}

void ValuesFold::take(LiveNode& /*node*/, const Datum& /*selected*/, Data readings) { try_once(readings[0]); }

void ValuesFold::try_once(const Datum& value) {
  if (value.is_absent()) return;
  if (!seen_) seen_ = make<DatumSet>(0, evaluation_.seed());
  if (seen_->insert(value)) try_value(value);
}

void ValuesFold::try_value(const Datum& value) {
  parameters[0] = value;
  const Datum holds = evaluation_.evaluate(selector.body, anchor.get(), parameters.data());
  if (!holds.is_false()) count_value(value, holds);
}

void ValuesFold::before_closing() {
  if (skips_unlisted) evaluation_.try_unlisted_values(*this);
}

void TotalFold::take(LiveNode& node, const Datum& selected, Data readings) {
  const bool must_queue = first_candidate_ != nullptr && selector.depends_on_order();
  if (must_queue || selected.is_pending() || readings[0].is_pending()) {
    postpone(Datum().with_clue(explains_ ? &node : nullptr), selected, readings);
    return;
  }
  total_.add(selector, readings[0], explains_ ? &node : nullptr, evaluation_.seed());
  if (selector.result == Selector::Result::First) decide();
}

void TotalFold::revise(Candidate& candidate) {
  const bool in_order = selector.depends_on_order();
  for (Candidate* next = in_order ? first_candidate_ : &candidate; next != nullptr && next->is_ready();) {
    if (next->selected().is_true()) {
      total_.add(selector, next->waits()[1].input(), static_cast<LiveNode*>(next->subject.clue()), evaluation_.seed());
    }
    drop(*next);
    next = in_order ? first_candidate_ : nullptr;
  }
  decide();
}

void TotalFold::before_closing() {
  if (selector.rolls_up && next_listener() != nullptr) {
    static_cast<TotalFold*>(next_listener())->total_.absorb(selector, total_);
  }
}

void TotalFold::decide() {
  const bool has_first = selector.result == Selector::Result::First && !total_.is_empty();
  if (has_first || (is_closed_ && first_candidate_ == nullptr)) conclude(total_.result(selector, explains_));
}

MatchFold::MatchFold(Evaluation& evaluation, const Selector& selector)
    : Fold(evaluation, selector), matcher_(evaluation.matcher_of(selector)) {}

Matcher::Bounds MatchFold::bounds_before(const Candidate* candidate) const {
  const Candidate* previous = candidate == nullptr ? last_candidate_ : candidate->previous;
  return previous == nullptr ? Matcher::Bounds{state_, state_} : previous->after;
}

void MatchFold::take(LiveNode& node, const Datum& selected, Data readings) {
  if (explains_) latest_[0] = std::exchange(latest_[1], Ref<Clue>(&node));
  if (first_candidate_ == nullptr && !selected.is_pending() && std::ranges::none_of(readings, &Datum::is_pending)) {
    state_ = matcher_.step(state_, readings);
  } else {
    const Matcher::Bounds after = matcher_.step(bounds_before(nullptr), selected, readings);
    postpone({}, selected, readings).after = after;
  }
  decide();
}

// What has become known narrows the bounds after this candidate, and so on for as long as they change.
void MatchFold::revise(Candidate& candidate) {
  DatumRow letters(selector.readings.size());
  for (Candidate* next = &candidate; next != nullptr; next = next->next) {
    Matcher::Bounds after = bounds_before(next);
    for (size_t at = 0; at < selector.readings.size(); ++at) letters[at] = next->waits()[at + 1].input();
    if (!next->selected().is_false()) after = matcher_.step(after, next->selected(), letters.all());
    if (std::exchange(next->after, after) == after) break;
  }
  while (first_candidate_ != nullptr && first_candidate_->is_ready()) {
    state_ = first_candidate_->after.may;
    drop(*first_candidate_);
  }
  decide();
}

void MatchFold::decide() {
  const auto [may, must] = bounds_before(nullptr);
  const bool holds = is_closed_ ? matcher_.accepts(must) : matcher_.accepts_any_more(must);
  if (!holds && (is_closed_ ? matcher_.accepts(may) : may != Matcher::kDead)) return;
  conclude(Datum::of_truth(holds).with_clue(join(latest_[0].get(), latest_[1].get()).get()));
}

}  // namespace nwp::runtime::values
