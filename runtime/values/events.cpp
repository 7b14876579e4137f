#include <cassert>

#include "runtime/values/evaluation.h"
#include "runtime/values/operations.h"

namespace nwp::runtime::values {
namespace {

Datum datum_of(const Literal& literal) {
  if (!literal.present) return {};
  if (literal.type == FieldType::String) return Datum::of_text(literal.text);
  return literal.text.empty() ? Datum::of_word(literal.word) : big_int_of_digits(literal.text);
}

// These fold their nodes without a request, so they read them themselves.
bool reads_for_itself(const Selector& selector) {
  return selector.way == Selector::Way::Shared || selector.way == Selector::Way::Running;
}

size_t note_size(const Selector& selector) {
  return 1 + selector.key_width + (reads_for_itself(selector) ? selector.readings.size() : 0);
}

}  // namespace

Evaluation::Evaluation(SharedRules& shared, bool explains)
    : shared_(shared),
      rules_(shared.rules),
      exprs_(rules_.exprs.data()),
      explains_(explains),
      cell_count_(explains ? rules_.cells.size() : rules_.needed_cells),
      needs_every_node_(shared.reads_previous || !rules_.automata.empty()),
      time_field_(rules_.time_field),
      selectors_(rules_.selectors.size()) {
  open_.push_back({.node = make<LiveNode>(0)});
  literals_.reserve(rules_.literals.size());
  for (const Literal& literal : rules_.literals) literals_.push_back(datum_of(literal));
  for (const StackAutomaton& automaton : rules_.automata) automata_.emplace_back(automaton);
  for (const Selector& selector : rules_.selectors) {
    if (selector.way <= Selector::Way::Running) add_levels(selector, 1);
    if (selector.stores || reads_for_itself(selector) || selector.way == Selector::Way::Framed)
      state_of(selector).demand = 1;
    add_shortcut(selector);
    const bool needs_domain = selector.way == Selector::Way::Domain && !selector.serves_body();
    if (needs_domain && std::ranges::count(domains_, selector.field, &Domain::field) == 0)
      domains_.emplace_back(selector.field, selector.type, seed());
  }
  for (const ExprId global : rules_.globals) globals_.push_back(evaluate(global, nullptr, nullptr));
  for (uint32_t root = 0; root < rules_.roots.size(); ++root) watch(root);
}

void Evaluation::watch(uint32_t root) {
  const RootFormula& formula = rules_.roots[root];
  RootWatch& own = *roots_.emplace_back(make<RootWatch>(0, has_news));
  if (!formula.lists || !explains_) return void(own.wait.start(own, evaluate(formula.expr, nullptr, nullptr)));
  const Expr& select = rules_.exprs[rules_.exprs[formula.expr].operands[0]];
  const Selector& selector = rules_.selectors[select.index];
  DatumRow parameters(selector.parameters);
  own.listing = new_fold(selector, nullptr, parameters.all());
  static_cast<CountFold&>(*own.listing).listed_root = root;
  serve(*own.listing, nullptr, parameters, parameters.data());
  own.wait.start(own, own.listing->answer().negated());
}

void Evaluation::report(uint32_t root, Ref<Clue> subject, Ref<Clue> reason) {
  offences.push_back({root, std::move(subject), std::move(reason)});
  has_news = true;
}

void Evaluation::finish() {
  for (AutomatonRuns& automaton : automata_) automaton.finish();
  clock_.stop();
  for (++events_; open_.size() > 1; ++events_) end_call(nullptr);
  finish_shortcuts();
  Promise::wake_all();
  LiveNode& top = *open_[0].node;
  top.end = events_;
  if (top.awaited_end) top.awaited_end->resolve(Datum::of_truth(false));
  Promise::wake_all();
  assert(std::ranges::none_of(roots_, [](const Ref<RootWatch>& root) { return root->wait.input().is_pending(); }));
}

void Evaluation::extend_domains(const Value* values) {
  for (Domain& domain : domains_) {
    const Datum value = Datum::of_field(values[domain.field], domain.type);
    if (value.is_absent() || !domain.add(value)) continue;
    for_each_listener(domain.listeners, [&](Fold& fold) { catch_up(static_cast<ValuesFold&>(fold), domain); });
  }
}

[[gnu::noinline]] void Evaluation::move_clock(int64_t time) {
  clock_.move_to(time);
  miss_deadlines(time);
}

void Evaluation::do_duty(const Duty& duty) {
  const Selector& selector = *duty.selector;
  switch (duty.kind) {
    case Duty::Kind::Offer:
      return offer_current(selector);
    case Duty::Kind::OfferPastScreen:
      if (!glance(selector.gate).is_false()) offer_current(selector);
      return;
    case Duty::Kind::OfferPastRegister:
      if (passes_register(duty)) offer_current(selector);
      return;
    case Duty::Kind::Answer:
      return answer(duty);
    case Duty::Kind::Ask:
      return ask(duty);
    case Duty::Kind::StepKey:
      return step_key(duty);
    case Duty::Kind::OfferAtEndPastScreen:
      if (glance(selector.gate).is_false()) return;
      [[fallthrough]];
    case Duty::Kind::OfferAtEnd:
      if (state_of(selector).demand != 0) offer_at_end(selector, current_node());
      return;
    case Duty::Kind::AddToFrame:
      return add_to_frame(selector);
    case Duty::Kind::AwaitAnswer:
      return await_answer(duty);
    case Duty::Kind::UpdateRegister:
      return update_register(duty);
  }
}

void Evaluation::begin_call() {
  LiveNode& node = make_current_node();
  step_automata(AutomatonRuns::On::Call, node);
  do_duties(&Roster::at_start_of_call);
  complete_cells(node);
  open_.push_back({.node = std::move(current_.node), .first_note = std::exchange(first_note_, notes_.size())});
}

[[gnu::noinline]] LiveNode& Evaluation::make_current_node() {
  current_.node = std::move(spare_);
  if (!current_.node) {
    current_.node = make<LiveNode>(cell_count_ * sizeof(Datum));
    for (uint32_t at = 0; at < cell_count_; ++at) new (current_.node->cells() + at) Datum(Datum::unread());
    current_.node->cell_count = cell_count_;
  }
  LiveNode& node = *current_.node;
  if (node.parent.get() != open_.back().node.get()) node.parent = open_.back().node;
  node.depth = current_depth();
  node.start = events_;
  node.tests = current_.tests;
  node.place = current_.place;
  node.is_call = current_.kind == EventKind::Call;
  node.has_return = current_.kind == EventKind::Return;
  node.end = node.is_call ? 0 : events_;
  for (const uint32_t cell : shared_.eager_cells) cell_of(node, cell);
  return node;
}

// The node outlives its event, so it takes from that all that it may be asked for.
void Evaluation::complete_cells(LiveNode& node) {
  using Origin = NodeCell::Origin;
  const Value* const own = node.has_return ? nullptr : event_;
  const NodeCell* source = rules_.cells.data();
  for (Datum *cell = node.cells(), *end = cell + cell_count_; cell != end; ++cell, ++source) {
    if (!cell->is(Datum::Kind::Unread)) continue;
    if (source->origin == Origin::Own && own != nullptr) {
      new (cell) Datum(Datum::of_field(own[source->index], source->type));
    } else if (source->origin < Origin::Eager && (source->origin != Origin::Return || !node.is_call)) {
      read_cell(node, cell - node.cells());
    }
  }
}

void Evaluation::end_leaf() {
  if (notes_.size() > first_note_) use_notes(*current_.node, first_note_);
  if (shared_.reads_previous || !current_.node->has_one_holder()) complete_cells(*current_.node);
  let_go_of(std::move(current_.node));
}

// The node has ended.
void Evaluation::let_go_of(Ref<LiveNode> node) {
  if (shared_.reads_previous) {
    open_.back().latest_child = std::move(node);
  } else if (node->has_one_holder() && !spare_) {
    for (Datum& cell : std::span(node->cells(), cell_count_)) cell.forget();
    spare_ = std::move(node);
  }
}

// Without `returned`, the trace has ended.
void Evaluation::end_call(const Value* returned) {
  current_.node = std::move(open_.back().node);
  LiveNode* const node = current_.node.get();
  current_.own = nullptr;
  current_.tests = node->tests;
  current_.kind = EventKind::Call;
  first_note_ = open_.back().first_note;
  open_.pop_back();
  node->end = events_;
  node->has_return = returned != nullptr;
  for (const uint32_t at : shared_.return_cells) {
    if (at >= cell_count_) break;
    const NodeCell& cell = rules_.cells[at];
    const Datum value = returned == nullptr ? Datum() : Datum::of_field(returned[cell.index], cell.type);
    const Datum awaited = std::exchange(node->cells()[at], value);
    if (awaited.is_pending()) awaited.promise().resolve(value);
  }
  if (node->awaited_end) std::exchange(node->awaited_end, {})->resolve(Datum::of_truth(node->has_return));
  if (returned != nullptr) step_automata(AutomatonRuns::On::Return, *node);
  Promise::wake_all();
  do_duties(&Roster::at_end_of_call);
  pass_frames_outward(*node);
  for (const uint32_t selector : shared_.by_level) {
    SelectorState& state = selectors_[selector];
    if (node->depth < state.indexes.size()) state.indexes[node->depth].clear();
    if (node->depth < state.running.size()) state.running[node->depth].clear();
  }
  if (notes_.size() > first_note_) use_notes(*node, first_note_);
  let_go_of(std::move(current_.node));
}

// All that the selector reads is known by now, so it needs no promise.
[[gnu::noinline]] void Evaluation::offer_at_end(const Selector& selector, LiveNode& node) {
  if (selector.direction == Direction::Root && node.depth > 1) return;
  wants_clues_ = false;
  const bool passes_gate = selector.gate == kNothing || evaluate(selector.gate, &node, nullptr).is_true();
  wants_clues_ = true;
  if (!passes_gate) return;
  if (selector.way != Selector::Way::Framed) {
    const Datum selected = evaluate(selector.gate, &node, nullptr);
    take_in(selector, node, &selected);
  } else if (node.depth > 1) {
    const Datum value = evaluate(selector.readings[0], &node, nullptr);
    frame_of(selector, node.depth).add(selector, value, node_to_show(selector), seed());
  }
}

void Evaluation::pass_frames_outward(const LiveNode& call) {
  for (const Selector* selector : shared_.framed) {
    Total& inner = frame_of(*selector, call.depth + 1);
    if (inner.is_empty()) continue;
    if (selector->direction == Direction::Descendant && call.depth > 1)
      frame_of(*selector, call.depth).absorb(*selector, inner);
    inner = {};
  }
}

Total& Evaluation::frame_of(const Selector& selector, size_t depth) {
  PoolVector<Total>& frames = state_of(selector).frames;
  if (frames.size() <= depth) frames.resize(depth + 1);
  return frames[depth];
}

void Evaluation::step_automata(AutomatonRuns::On on, LiveNode& node) {
  for (AutomatonRuns& automaton : automata_) {
    automaton.step(on, [&](ExprId guard) { return evaluate(guard, &node, nullptr).is_true(); });
  }
}

// Works out the keys under which a starting node matters to a selector.
[[gnu::noinline]] void Evaluation::offer_current(const Selector& selector) {
  if (state_of(selector).demand == 0) return;
  LiveNode& node = current_node();
  if (selector.direction == Direction::Root && node.depth > 1) return;
  if (selector.direction == Direction::Ancestor && !node.is_call) return;
  const Datum passes_gate = selector.gate == kNothing ? Datum::of_truth(true) : evaluate(selector.gate, &node, nullptr);
  if (passes_gate.is_false()) return;
  const bool has_no_note =
      selector.way == Selector::Way::Indexed && selector.key_width == 0 && !selector.at_end && !selector.stores;
  has_no_note ? take_in(selector, node, &passes_gate) : offer_past_gate(selector, node, passes_gate);
}

void Evaluation::offer_past_gate(const Selector& selector, LiveNode& node, const Datum& passes_gate) {
  DatumRow note(note_size(selector));
  Datum* key = note.data() + 1;
  if (has_scope(selector)) key[selector.keys.size()] = Datum::of_word(node.parent->start);
  size_t known = 0;
  for (; known < selector.keys.size() && selector.keys[known].sources.size() == 1; ++known) {
    key[known] = evaluate(selector.keys[known].sources[0], &node, nullptr);
    if (key[known].is_absent()) return;
  }
  if (known == selector.keys.size()) return offer_with_key(selector, node, passes_gate, note);
  for (Datum& choice : choices_of_last_key(selector, node, key)) {
    key[known] = std::move(choice);
    offer_with_key(selector, node, passes_gate, note);
  }
}

PoolVector<Datum> Evaluation::choices_of_last_key(const Selector& selector, LiveNode& node, const Datum* key) {
  PoolVector<Datum> choices;
  if (selector.generator != kNothing) {
    const Expr& generator = rules_.exprs[selector.generator];
    DatumRow parameters(selector.parameters);
    for (size_t at = 0; at + 1 < selector.keys.size(); ++at) parameters[selector.keys[at].parameter] = key[at];
    for (const auto* entry : listed_by(generator, node, parameters.data()))
      choices.push_back(listed_value(generator, *entry));
  }
  for (const ExprId source : selector.keys.back().sources) {
    Datum value = evaluate(source, &node, nullptr);
    if (!value.is_absent() && std::ranges::count(choices, value) == 0) choices.push_back(std::move(value));
  }
  return choices;
}

void Evaluation::offer_with_key(const Selector& selector, LiveNode& node, const Datum& passes_gate, DatumRow& note) {
  note[0] = passes_gate;
  if (reads_for_itself(selector)) {
    DatumRow parameters(selector.parameters);
    for (size_t at = 0; at < selector.keys.size(); ++at) parameters[selector.keys[at].parameter] = note[1 + at];
    if (selector.rest != kNothing) note[0] = also(passes_gate, selector.rest, node, parameters.data());
    if (note[0].is_false()) return;
    Datum* next = note.data() + 1 + selector.keys.size();
    for (const ExprId reading : selector.readings) *next++ = evaluate(reading, &node, parameters.data());
  }
  if (!selector.at_end) take_in(selector, node, note.data());
  if (!selector.at_end && selector.direction != Direction::Ancestor) return;
  notes_.push_back(Datum::of_word(selector.number));
  for (const Datum& datum : note.all()) notes_.push_back(datum);
}

// The node has ended.
void Evaluation::use_notes(LiveNode& node, size_t first) {
  for (size_t at = first; at < notes_.size();) {
    const Selector& selector = rules_.selectors[notes_[at].word()];
    const std::span<Datum> note = std::span(notes_).subspan(at + 1, note_size(selector));
    at += 1 + note.size();
    for (Datum& datum : note) {
      if (datum.is_pending()) datum = datum.latest();
    }
    if (selector.direction == Direction::Ancestor) {
      Index& index = index_of(selector, &node);
      index.remove_latest(index.table.find(note.data() + 1));
    } else if (!note[0].is_false() && std::ranges::none_of(note.subspan(1, selector.keys.size()), &Datum::is_absent)) {
      take_in(selector, node, note.data());
    }
  }
  notes_.resize(first);
}

void Evaluation::take_in_shared(const Selector& selector, LiveNode& node, const Datum* note, Data readings) {
  Index::Entry& bucket = shared_bucket(selector, note + 1);
  if (bucket.shared.is_pending()) static_cast<Fold&>(bucket.shared.promise()).take(node, note[0], readings);
  if (selector.enumerated == kNothing || std::exchange(bucket.is_listed, true)) return;
  ValueList& list = list_for(selector, bucket.key());
  list.values.push_back(bucket.key() + selector.enumerated);
  for_each_listener(list.listeners, [&](Fold& fold) { catch_up(static_cast<ValuesFold&>(fold), list); });
}

void Evaluation::take_in(const Selector& selector, LiveNode& node, const Datum* note) {
  const Datum& selected = note[0];
  const Datum* key = note + 1;
  if (reads_for_itself(selector)) {
    const Data readings(key + selector.keys.size(), selector.readings.size());
    if (selector.way == Selector::Way::Running) {
      LiveNode* shown = explains_ && selector.explained ? &node : nullptr;
      return running_of(selector, node.depth).add(key, shown, selected.clue(), readings);
    }
    return take_in_shared(selector, node, note, readings);
  }
  Index& index = index_of(selector, &node);
  const std::optional<int64_t> time = selector.window >= 0 ? clock_.now() : std::nullopt;
  if (time) index.forget_older_than(static_cast<__int128>(*time) - selector.window);
  Index::Entry* bucket = selector.stores ? index.table.insert(key).first : index.table.find(key);
  if (bucket == nullptr) return;
  if (selector.stores) index.store(*bucket, {Ref(&node), selected}, time);
  if (bucket->listeners != nullptr) tell_listeners(bucket->listeners, node, selected);
}

// Showing a node to one fold can end any other, so they are all held first.
void Evaluation::tell_listeners(Fold* first, LiveNode& node, const Datum& passes_gate) {
  if (first->reaches(node) && (first->next_listener() == nullptr || first->selector.rolls_up)) {
    return show(*Ref(first), node, passes_gate, first->parameters.data());
  }
  for (Fold* fold = first; fold != nullptr; fold = fold->next_listener()) {
    if (!fold->reaches(node)) continue;
    audience_.emplace_back(fold);
    if (fold->selector.rolls_up) break;
  }
  for (const Ref<Fold>& fold : audience_) {
    if (fold->wants_nodes()) show(*fold, node, passes_gate, fold->parameters.data());
  }
  audience_.clear();
}

uint32_t Evaluation::heaviest_root() const {
  uint32_t heaviest = 0;
  uint64_t most = 0;
  for (size_t at = 0; at < selectors_.size(); ++at) {
    const Selector& selector = rules_.selectors[at];
    uint64_t load = selectors_[at].folds;
    for (const Index& index : selectors_[at].indexes) load += index.load();
    for (const RunningTable& table : selectors_[at].running) load += table.load();
    if (selectors_[at].obligations != nullptr) load += selectors_[at].obligations->size();
    if (selectors_[at].key_states != nullptr) load += selectors_[at].key_states->size();
    for (const Domain& domain : domains_) {
      if (selector.way == Selector::Way::Domain && selector.field == domain.field) load += domain.values.size();
    }
    // A set of values grows within one fold, where it is not counted, so it has the blame unless another has much.
    if (selector.result == Selector::Result::Distinct) load += events_ / 64;
    if (load > most) std::tie(most, heaviest) = std::pair(load, selector.root);
  }
  return heaviest;
}

}  // namespace nwp::runtime::values
