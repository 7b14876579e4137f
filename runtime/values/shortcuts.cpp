#include "runtime/values/evaluation.h"

// The usual shapes of rule, served straight from the event (see Selector::Shortcut). They make no request and no
// promise, and a node only if a report may show it. What they find goes to the fold that the general way would have
// had, so verdicts and reports are made in one place.
namespace nwp::runtime::values {

void Evaluation::add_shortcut(const Selector& selector) {
  SelectorState& state = state_of(selector);
  if (!selector.serves_body()) return;
  const Selector& inner = rules_.selectors[select_in(rules_, selector.body).index];
  if (selector.shortcut == Selector::Shortcut::Obligations) {
    state.obligations = new (current_pool->take(sizeof(Obligations))) Obligations(inner.key_width, seed());
    with_obligations_.push_back(&selector);
    return;
  }
  Matcher* matcher = inner.pattern.empty() ? nullptr : &matcher_of(inner);
  state.key_states =
      new (current_pool->take(sizeof(KeyStates))) KeyStates(inner, is_negated(selector), matcher, seed());
  if (state.key_states->counts_without_nodes()) with_all_values_.push_back(&selector);
}

void Evaluation::finish_shortcuts() {
  for (const Selector& selector : rules_.selectors) {
    const SelectorState& state = state_of(selector);
    if (state.obligations != nullptr)
      state.obligations->take_all([&](const Ref<LiveNode>& node) { give_up_on(selector, node); });
    if (state.key_states == nullptr) continue;
    for (const KeyStates::Entry* entry : state.key_states->finish()) count_key(selector, *entry);
  }
}

bool Evaluation::holds_now(ExprId id) {
  const Glance truth = glance(id);
  return truth.is_word() ? truth.word != 0 : read_current_node(exprs_[id]).is_true();
}

bool Evaluation::read_key(const Duty& duty, DatumRow& key) {
  for (size_t at = 0; at < duty.key_width; ++at) {
    key[at] = read_current(*duty.key[at]);
    if (key[at].is_absent()) return false;
  }
  return true;
}

void Evaluation::read_readings(const Selector& selector, DatumRow& readings) {
  for (size_t at = 0; at < selector.readings.size(); ++at) readings[at] = read_current(exprs_[selector.readings[at]]);
}

// A node that lacks the key passes, and is looked at in full.
bool Evaluation::passes_register(const Duty& duty) {
  bool passes = true;
  with_key(duty, [&](const Datum* key) {
    const Glance truth = running_of(*duty.inner, current_depth()).glance(key);
    passes = !truth.is_word() || (truth.word != 0) != duty.is_negated;
  });
  return passes;
}

void Evaluation::update_register(const Duty& duty) {
  const Selector& selector = *duty.selector;
  if (!passes_gate(selector)) return;
  with_key(duty, [&](const Datum* key) {
    DatumRow readings(selector.readings.size());
    read_readings(selector, readings);
    running_of(selector, current_depth()).add(key, node_to_show(selector), nullptr, readings.all());
  });
}

void Evaluation::add_to_frame(const Selector& selector) {
  if (current_depth() == 1 || !passes_gate(selector)) return;
  const Glance value = glance(selector.readings[0]);
  const Datum datum = value.is_word() ? Datum::of_word(value.word) : read_current_node(exprs_[selector.readings[0]]);
  Total& total = frame_of(selector, current_depth());
  total.add(selector, datum, node_to_show(selector), seed());
}

void Evaluation::ask(const Duty& duty) {
  const Selector& selector = *duty.selector;
  if (state_of(selector).demand == 0 || !passes_gate(selector)) return;
  Ref<LiveNode> node(node_to_show(selector));
  const int64_t patience = duty.inner->patience;
  const bool lacks_time = patience >= 0 && (current_.own == nullptr || current_.own[time_field_].present == 0);
  if (lacks_time) return give_up_on(selector, node);
  int64_t limit = 0;
  if (patience < 0 || __builtin_add_overflow(current_.own[time_field_].integer, patience, &limit)) limit = INT64_MAX;
  Obligations& obligations = *state_of(selector).obligations;
  const bool has_key = with_key(duty, [&](const Datum* key) {
    current_.kind == EventKind::Call ? obligations.add_call(std::move(node), limit, current_depth())
                                     : obligations.add_leaf(std::move(node), limit, key);
  });
  if (!has_key) give_up_on(selector, node);
}

void Evaluation::await_answer(const Duty& duty) {
  Obligations& obligations = *state_of(*duty.selector).obligations;
  if (!obligations.has_call(current_depth())) return;
  if (!with_key(duty, [&](const Datum* key) { obligations.end_call(current_depth(), key); }))
    give_up_on(*duty.selector, obligations.take_call(current_depth()));
}

// What is overdue has gone before the event is seen, so any answer is in time.
void Evaluation::answer(const Duty& duty) {
  if (!passes_gate(*duty.inner)) return;
  with_key(duty, [&](const Datum* key) {
    state_of(*duty.selector).obligations->take_with_key(key, [&](const Ref<LiveNode>& node) {
      if (!duty.is_negated) count_node(*duty.selector, node, node_to_show(*duty.inner));
    });
  });
}

void Evaluation::miss_deadlines(int64_t now) {
  for (const Selector* selector : with_obligations_)
    state_of(*selector).obligations->take_overdue(now, [&](const Ref<LiveNode>& node) { give_up_on(*selector, node); });
}

// No answer will come for the node.
void Evaluation::give_up_on(const Selector& selector, const Ref<LiveNode>& node) {
  if (is_negated(selector)) count_node(selector, node, nullptr);
}

[[gnu::noinline]] void Evaluation::count_node(const Selector& selector, Ref<LiveNode> node, Clue* reason) {
  const Datum no_key;
  const Index::Entry* bucket = index_of(selector, nullptr).table.find(&no_key);
  if (bucket == nullptr || bucket->listeners == nullptr) return;
  // Where no report shows it, a node that is only somewhere in the trace will do.
  if (!node) (node = make<LiveNode>(0))->start = events_;
  tell_listeners(bucket->listeners, *node, Datum::of_truth(true).with_clue(reason));
}

void Evaluation::add_values(const Value* values) {
  for (const Selector* selector : with_all_values_) {
    const Datum value = Datum::of_field(values[selector->field], selector->type);
    if (value.is_absent() || state_of(*selector).demand == 0) continue;
    if (const auto* entry = state_of(*selector).key_states->add_value(value, events_)) count_key(*selector, *entry);
  }
}

void Evaluation::step_key(const Duty& duty) {
  const SelectorState& state = state_of(*duty.selector);
  const Selector& inner = *duty.inner;
  if (state.demand == 0 || !passes_gate(inner)) return;
  const Datum value = read_current(*duty.key[0]);
  if (value.is_absent()) return;
  DatumRow letters(inner.readings.size());
  read_readings(inner, letters);
  if (const auto* entry = state.key_states->add_node(value, events_, letters.all(), node_to_show(inner)))
    count_key(*duty.selector, *entry);
}

[[gnu::noinline]] void Evaluation::count_key(const Selector& selector, const KeyStates::Entry& entry) {
  const Datum holds = Datum::of_truth(true).with_clue(join(entry.clues[0].get(), entry.clues[1].get()).get());
  for_each_listener(state_of(selector).key_states->listeners,
                    [&](Fold& fold) { static_cast<ValuesFold&>(fold).count_value(*entry.key(), holds); });
}

}  // namespace nwp::runtime::values
