#include "runtime/values/evaluation.h"

namespace nwp::runtime::values {
namespace {

// A request whose key is still unknown.
class PostponedRequest final : public Promise {
 public:
  PostponedRequest(Evaluation& evaluation, const Selector& selector, LiveNode* anchor, Data parameters)
      : evaluation_(evaluation),
        selector_(selector),
        anchor_(anchor),
        parameters_(parameters.begin(), parameters.end()) {}

  void wake(Wait& wait) override {
    if (&wait == &hope && !hope.input().is_false()) return;
    const Datum result = &wait == &hope ? evaluation_.result_of_no_nodes(selector_)
                         : has_asked_   ? input.input()
                                        : ask();
    hope.cancel();
    input.cancel();
    anchor_ = {};
    result.is_pending() ? void(input.start(*this, result)) : resolve(result);
  }

  Wait input;  // a key, and then the result
  Wait hope;   // if it becomes false, the key does not matter

 private:
  Datum ask() {
    has_asked_ = true;
    DatumRow parameters(parameters_.size());
    for (size_t at = 0; at < parameters_.size(); ++at) parameters[at] = parameters_[at].latest();
    return evaluation_.request(selector_, anchor_.get(), parameters);
  }

  Evaluation& evaluation_;
  const Selector& selector_;
  Ref<LiveNode> anchor_;
  PoolVector<Datum> parameters_;
  bool has_asked_ = false;
};

// The parent of the nodes on a child or sibling axis.
uint64_t scope_of(const Selector& selector, const LiveNode& anchor) {
  return selector.direction == Direction::Child ? anchor.start : anchor.parent->start;
}

// The stored nodes that were taken in after this event.
std::span<StoredNode> stored_after(Bucket& bucket, uint64_t event, bool at_end) {
  const std::span<StoredNode> all = bucket.stored();
  const auto moment = [at_end](const StoredNode& stored) { return at_end ? stored.node->end : stored.node->start; };
  return {std::ranges::upper_bound(all, event, {}, moment), all.end()};
}

}  // namespace

Datum Evaluation::select(const Expr& expr, LiveNode* anchor, const Datum* parameters) {
  const Selector& selector = rules_.selectors[expr.index];
  if (selector.way == Selector::Way::Running) return ask_register(selector, expr, *anchor, parameters);
  const bool looks_inside = selector.direction == Direction::Child || selector.direction == Direction::Descendant;
  if (looks_inside && !anchor->is_call) return result_of_no_nodes(selector);
  if (selector.way == Selector::Way::Framed) {
    return frame_of(selector, anchor->depth + 1).result(selector, explains_ && selector.explained && wants_clues_);
  }
  DatumRow arguments(selector.parameters);
  Datum* next = arguments.data() + selector.parameters - expr.operands.size();
  for (const ExprId operand : expr.operands) *next++ = evaluate(operand, anchor, parameters);
  return request(selector, anchor, arguments);
}

// Each argument is a key, and is known. One that is absent finds no entry, as is right.
Datum Evaluation::ask_register(const Selector& selector, const Expr& select, LiveNode& anchor,
                               const Datum* parameters) {
  const RunningTable& table = running_of(selector, anchor.depth);
  if (selector.key_width == 1 && exprs_[select.operands[0]].op == Expr::Op::Read) {
    return table.result(&cell_of(anchor, exprs_[select.operands[0]].index), select.explained);
  }
  DatumRow key(selector.key_width);
  for (size_t at = 0; at < selector.key_width; ++at)
    key[at] = evaluate(select.operands[selector.keys[at].parameter], &anchor, parameters);
  return table.result(key.data(), select.explained);
}

Datum Evaluation::result_of_no_nodes(const Selector& selector) {
  if (selector.is_total()) return Total().result(selector, false);
  const bool matches = selector.result == Selector::Result::Match;
  return Datum::of_truth(matches ? matcher_of(selector).accepts(Matcher::kStart) : selector.least == 0);
}

Datum Evaluation::request(const Selector& selector, LiveNode* anchor, DatumRow& parameters) {
  DatumRow key(selector.key_width);
  const KeyPart* unknown_key = nullptr;
  for (size_t at = 0; at < selector.keys.size(); ++at) {
    key[at] = parameters[selector.keys[at].parameter];
    if (key[at].is_absent()) return result_of_no_nodes(selector);
    if (key[at].is_pending()) unknown_key = &selector.keys[at];
  }
  if (unknown_key != nullptr) return request_later(selector, anchor, parameters, *unknown_key);
  if (selector.way == Selector::Way::Shared) return shared_bucket(selector, key.data()).shared;
  if (has_scope(selector)) key[selector.keys.size()] = Datum::of_word(scope_of(selector, *anchor));
  const Ref<Fold> fold = new_fold(selector, anchor, parameters.all());
  serve(*fold, anchor, parameters, key.data());
  return fold->answer();
}

// Even with an unknown key, the earlier nodes may be too few to matter.
Datum Evaluation::request_later(const Selector& selector, LiveNode* anchor, DatumRow& parameters,
                                const KeyPart& unknown_key) {
  // With no store, the nodes come after the anchor's end and the key does not, so a deadline may pass first.
  const ExprId wanted = selector.stores ? unknown_key.hope : selector.hope;
  Datum hope = wanted == kNothing ? Datum() : evaluate(wanted, anchor, parameters.data());
  if (hope.is_false()) return result_of_no_nodes(selector);
  const Ref<PostponedRequest> postponed = make<PostponedRequest>(0, *this, selector, anchor, parameters.all());
  postponed->input.start(*postponed, parameters[unknown_key.parameter]);
  postponed->hope.start(*postponed, std::move(hope));
  return Datum::pending(*postponed);
}

Ref<Fold> Evaluation::new_fold(const Selector& selector, LiveNode* anchor, Data parameters) {
  if (selector.is_total()) return Ref<Fold>(make<TotalFold>(0, *this, selector).get());
  if (selector.result == Selector::Result::Match) return Ref<Fold>(make<MatchFold>(0, *this, selector).get());
  if (selector.result == Selector::Result::Count) return Ref<Fold>(make<CountFold>(0, *this, selector).get());
  Ref<Fold> fold(make<ValuesFold>(0, *this, selector).get());
  fold->anchor = Ref(anchor);
  fold->parameters.assign(parameters.begin(), parameters.end());
  return fold;
}

void Evaluation::serve(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key) {
  const Selector& selector = fold.selector;
  if (KeyStates* states = state_of(selector).key_states) {
    fold.close_with(*open_[0].node, Datum::of_truth(states->can_count()));
    if (fold.wants_nodes()) fold.listen(states->listeners);
    return;
  }
  if (selector.way == Selector::Way::Domain) return try_domain(static_cast<ValuesFold&>(fold), anchor, parameters);
  if (selector.way == Selector::Way::Witnessed) {
    try_witnesses(static_cast<ValuesFold&>(fold), anchor, parameters.data());
  } else if (looks_back(selector.direction)) {
    look_back(fold, *anchor, parameters.data(), key);
  } else {
    return look_ahead(fold, anchor, parameters, key);
  }
  fold.close();
}

void Evaluation::look_back(Fold& fold, LiveNode& anchor, const Datum* parameters, const Datum* key) {
  const Selector& selector = fold.selector;
  if (selector.way == Selector::Way::Walk) {
    for (LiveNode* above = anchor.parent.get(); !above->is_top() && fold.wants_nodes(); above = above->parent.get()) {
      show(fold, *above, Datum::of_truth(true), parameters);
      if (selector.direction == Direction::Parent) return;
    }
    return;
  }
  Index::Entry* bucket = index_of(selector, &anchor).table.find(key);
  if (bucket == nullptr) return;
  const std::span<StoredNode> all = bucket->stored();
  size_t count = all.size() - stored_after(*bucket, anchor.start - 1, selector.at_end).size();
  for (; count > 0 && fold.wants_nodes(); --count) {
    show(fold, *all[count - 1].node, all[count - 1].passes_gate.latest(), parameters);
  }
}

void Evaluation::look_ahead(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key) {
  const Selector& selector = fold.selector;
  const Direction direction = selector.direction;
  const bool is_later = direction == Direction::LaterSibling || direction == Direction::LaterNode;
  LiveNode& scope = is_everywhere(direction) || direction == Direction::LaterNode ? *open_[0].node
                    : direction == Direction::LaterSibling                        ? *anchor->parent
                                                                                  : *anchor;
  if (!is_everywhere(direction)) fold.after = is_later && anchor->has_ended() ? anchor->end : anchor->start;
  fold.follows_anchor = is_later && !anchor->has_ended();
  if (fold.follows_anchor) fold.anchor = Ref(anchor);

  Index& index = index_of(selector, nullptr);
  if (Index::Entry* bucket = selector.stores && !fold.follows_anchor ? index.table.find(key) : nullptr) {
    for (const StoredNode& stored : stored_after(*bucket, fold.after, selector.at_end)) {
      const uint64_t moment = selector.at_end ? stored.node->end : stored.node->start;
      if (!fold.wants_nodes() || (scope.has_ended() && moment > scope.end)) break;
      if (fold.reaches(*stored.node)) show(fold, *stored.node, stored.passes_gate.latest(), parameters.data());
    }
  }
  if (!fold.wants_nodes() || scope.has_ended()) return fold.close();
  fold.close_with(scope, selector.hope == kNothing ? Datum() : evaluate(selector.hope, anchor, parameters.data()));
  if (!fold.wants_nodes()) return;
  const bool reads_parameters = selector.rest != kNothing || !selector.readings.empty();
  if (reads_parameters && fold.parameters.empty())
    fold.parameters.assign(parameters.all().begin(), parameters.all().end());
  Index::Entry* bucket = index.table.insert(key).first;
  fold.listen(bucket->listeners, &index, bucket);
}

void Evaluation::try_witnesses(ValuesFold& fold, LiveNode* anchor, const Datum* parameters) {
  const std::vector<ExprId>& witnesses = fold.selector.witnesses;
  const auto try_one = [&](const Datum& value) {
    if (fold.wants_nodes()) witnesses.size() == 1 ? fold.try_value(value) : fold.try_once(value);
  };
  for (const ExprId id : witnesses) {
    const Expr& witness = rules_.exprs[id];
    if (witness.op == Expr::Op::Parameter) {
      if (!parameters[witness.index].is_absent()) try_one(parameters[witness.index]);
      continue;
    }
    for (const RunningTable::Entry* entry : listed_by(witness, *anchor, parameters)) {
      if (!fold.wants_nodes()) return;
      try_one(listed_value(witness, *entry));
    }
  }
}

void Evaluation::try_domain(ValuesFold& fold, LiveNode* anchor, DatumRow& parameters) {
  ValueList* list = &domain_of(fold.selector.field);
  if (!fold.selector.witnesses.empty()) {
    const Expr& witness = exprs_[fold.selector.witnesses[0]];
    const Selector& shared = rules_.selectors[witness.index];
    DatumRow key(shared.keys.size());
    for (size_t at = 0; at < shared.keys.size(); ++at) {
      if (at == shared.enumerated) continue;
      key[at] = evaluate(witness.operands[shared.keys[at].parameter], anchor, parameters.data());
      if (key[at].is_absent()) return fold.close();
    }
    list = &list_for(shared, key.data());
    fold.skips_unlisted = true;
  }
  catch_up(fold, *list);
  if (!fold.wants_nodes()) return;
  parameters[0] = Datum::fresh(fold.selector.field);
  fold.close_with(*open_[0].node, evaluate(fold.selector.body, anchor, parameters.data()));
  if (fold.wants_nodes()) fold.listen(list->listeners);
}

void Evaluation::catch_up(ValuesFold& fold, const ValueList& list) {
  while (fold.tried < list.values.size() && fold.wants_nodes()) {
    const Datum& value = *list.values[fold.tried++];
    fold.skips_unlisted ? fold.try_once(value) : fold.try_value(value);
  }
}

// No new value can count, so the fold stops listening. The values so far may still get their nodes.
void Evaluation::try_unlisted_values(ValuesFold& fold) {
  if (open_[0].node->has_ended()) return;
  fold.tried = 0;
  catch_up(fold, domain_of(fold.selector.field));
}

void Evaluation::show(Fold& fold, LiveNode& node, const Datum& passes_gate, const Datum* parameters) {
  if (passes_gate.is_false()) return;
  const Selector& selector = fold.selector;
  const Datum selected = also(passes_gate, selector.rest, node, parameters);
  if (selected.is_false()) return;
  DatumRow readings(selector.readings.size());
  for (size_t at = 0; at < selector.readings.size(); ++at) {
    readings[at] = evaluate(selector.readings[at], &node, parameters);
    if (readings[at].is(Datum::Kind::Fresh)) readings[at] = unknown();
  }
  fold.take(node, selected, readings.all());
}

Index::Entry& Evaluation::shared_bucket(const Selector& selector, const Datum* key) {
  const auto [bucket, is_new] = index_of(selector, nullptr).table.insert(key);
  if (is_new) {
    const Ref<Fold> fold = new_fold(selector, nullptr, {});
    fold->close_with(*open_[0].node, {});
    bucket->shared = fold->answer();
  } else if (bucket->shared.is_pending() && bucket->shared.promise().is_resolved()) {
    bucket->shared = bucket->shared.latest();
  }
  return *bucket;
}

// The values of the enumerated key that have had a node, with the other keys as in `key`.
ValueList& Evaluation::list_for(const Selector& shared, const Datum* key) {
  DatumRow others(shared.keys.size() - 1);
  for (size_t at = 0; at + 1 < shared.keys.size(); ++at) others[at] = key[at < shared.enumerated ? at : at + 1];
  PoolVector<KeyTable<ValueList>>& lists = state_of(shared).lists;
  if (lists.empty()) lists.emplace_back(shared.keys.size() - 1, seed());
  return *lists[0].insert(others.data()).first;
}

// The keys for which a Select of a Running selector may be true, whatever its enumerated argument is.
std::span<RunningTable::Entry* const> Evaluation::listed_by(const Expr& select, LiveNode& anchor,
                                                            const Datum* parameters) {
  const Selector& selector = rules_.selectors[select.index];
  DatumRow key(selector.keys.size());
  for (size_t at = 0; at < selector.keys.size(); ++at) {
    if (at != selector.enumerated)
      key[at] = evaluate(select.operands[selector.keys[at].parameter], &anchor, parameters);
  }
  return running_of(selector, anchor.depth).group_of(key.data());
}

const Datum& Evaluation::listed_value(const Expr& select, const RunningTable::Entry& entry) const {
  return entry.key()[rules_.selectors[select.index].enumerated];
}

void Evaluation::add_levels(const Selector& selector, size_t levels) {
  SelectorState& state = state_of(selector);
  if (selector.way != Selector::Way::Running) {
    while (state.indexes.size() < levels) state.indexes.emplace_back(selector.key_width, seed());
    return;
  }
  Matcher* matcher = selector.pattern.empty() ? nullptr : &matcher_of(selector);
  while (state.running.size() < levels) state.running.emplace_back(selector, matcher, seed(), explains_);
}

Domain& Evaluation::domain_of(uint32_t field) { return *std::ranges::find(domains_, field, &Domain::field); }

}  // namespace nwp::runtime::values
