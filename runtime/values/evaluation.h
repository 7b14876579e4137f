#pragma once

#include "runtime/values/automaton_runs.h"
#include "runtime/values/clock.h"
#include "runtime/values/index.h"
#include "runtime/values/key_states.h"
#include "runtime/values/obligations.h"
#include "runtime/values/shared_rules.h"

// The rules on one trace. An expression is read once, when its node starts, and gives a value or a promise. A selection
// is a request, which meets its nodes in an index by key:
//
//   event "open" (fd = 4)    the root's gate asks for `later node["close" and fd == 4]`: a fold listens under key 4
//   event "close" (fd = 4)   passes that selector's gate, and is shown to the listeners of key 4, and to no others
//
// Each fold sees each of its nodes once: a node that came before the request is in the store, and any other finds the
// fold listening. The compiler leaves out the store where it can show that no node comes before a request.
//
// evaluate.cpp reads expressions, requests.cpp serves requests, and events.cpp brings the nodes to them.
// shortcuts.cpp and glance.cpp do without requests and promises where a rule has one of the usual shapes.
namespace nwp::runtime::values {

struct SelectorState {
  PoolVector<Index> indexes;  // one, or one for each level
  PoolVector<RunningTable> running;
  PoolVector<Total> frames;               // by the depth of the nodes that it adds up
  PoolVector<KeyTable<ValueList>> lists;  // one, if a Shared selector lists a key: by its other keys
  Obligations* obligations = nullptr;     // these two are in the pool, if the selector has that shortcut
  KeyStates* key_states = nullptr;
  uint64_t demand = 0;  // while it is 0, nodes need not be shown to the selector
  uint64_t folds = 0;
};

// A node or a value that offends a root.
struct Offence {
  uint32_t root;
  Ref<Clue> subject;
  Ref<Clue> reason;
};

class Evaluation {
 public:
  Evaluation(SharedRules& shared, bool explains);

  // These two leave no waiter due.
  [[gnu::always_inline]] inline void step(EventKind kind, const Value* values, uint64_t tests, Place place);
  void finish();

  // A truth, known or pending.
  const Datum& verdict(uint32_t root) const { return roots_[root]->wait.input(); }
  void stop_listing(uint32_t root) { roots_[root]->listing = {}; }
  // The root that holds most memory.
  uint32_t heaviest_root() const;

  bool has_news = true;  // a verdict or an offence, since this was last cleared
  PoolVector<Offence> offences;

  // For folds and other promises.
  [[gnu::always_inline]] inline Datum evaluate(ExprId id, LiveNode* node, const Datum* parameters);
  Datum apply(const Expr& expr, const Datum& left, const Datum& right);
  Datum request(const Selector& selector, LiveNode* anchor, DatumRow& parameters);
  Datum result_of_no_nodes(const Selector& selector);
  void try_unlisted_values(ValuesFold& fold);
  void report(uint32_t root, Ref<Clue> subject, Ref<Clue> reason);
  SelectorState& state_of(const Selector& selector) { return selectors_[selector.number]; }
  Matcher& matcher_of(const Selector& selector) { return shared_.matcher(selector.number); }
  uint64_t seed() const { return shared_.seed; }
  bool explains() const { return explains_; }

 private:
  class RootWatch final : public Waiter {
   public:
    explicit RootWatch(bool& has_news) : has_news_(has_news) {}
    void wake(Wait& /*wait*/) override { has_news_ = true; }

    Wait wait;
    Ref<Fold> listing;

   private:
    bool& has_news_;
  };

  struct OpenLevel {
    Ref<LiveNode> node;
    Ref<LiveNode> latest_child;  // only if a rule reads `previous`
    size_t first_note = 0;
  };

  // The node that is starting or ending. Most never need a LiveNode.
  struct Current {
    Ref<LiveNode> node;
    const Value* own = nullptr;  // its own fields, if they are those of the latest event
    uint64_t tests = 0;
    Place place = 0;
    EventKind kind = EventKind::Event;  // of its first event
  };

  // evaluate.cpp
  Datum compute(const Expr& expr, LiveNode* node, const Datum* parameters);
  [[gnu::always_inline]] inline const Datum& cell_of(LiveNode& node, uint32_t cell);
  void read_cell(LiveNode& node, uint32_t cell);
  Datum junction(const Expr& expr, LiveNode* node, const Datum* parameters);
  Datum strict(const Expr& expr, LiveNode* node, const Datum* parameters);
  Datum apply_to_fresh(const Expr& expr, const Datum& left, const Datum& right);
  Datum apply_expression(const Expr& expr, const Datum& left, const Datum& right);
  Datum also(const Datum& first, ExprId second, LiveNode& node, const Datum* parameters);
  Datum unknown() { return Datum::pending(*never_); }

  // requests.cpp
  Datum select(const Expr& expr, LiveNode* anchor, const Datum* parameters);
  Datum request_later(const Selector& selector, LiveNode* anchor, DatumRow& parameters, const KeyPart& unknown_key);
  Ref<Fold> new_fold(const Selector& selector, LiveNode* anchor, Data parameters);
  void serve(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key);
  void look_back(Fold& fold, LiveNode& anchor, const Datum* parameters, const Datum* key);
  void look_ahead(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key);
  void try_witnesses(ValuesFold& fold, LiveNode* anchor, const Datum* parameters);
  void try_domain(ValuesFold& fold, LiveNode* anchor, DatumRow& parameters);
  static void catch_up(ValuesFold& fold, const ValueList& list);
  ValueList& list_for(const Selector& shared, const Datum* key);
  void show(Fold& fold, LiveNode& node, const Datum& passes_gate, const Datum* parameters);
  Index::Entry& shared_bucket(const Selector& selector, const Datum* key);
  std::span<RunningTable::Entry* const> listed_by(const Expr& select, LiveNode& anchor, const Datum* parameters);
  const Datum& listed_value(const Expr& select, const RunningTable::Entry& entry) const;
  // `node` is the anchor or one of the selector's nodes. It matters only for a selector that goes by level.
  inline Index& index_of(const Selector& selector, const LiveNode* node);
  inline RunningTable& running_of(const Selector& selector, uint32_t depth);
  void add_levels(const Selector& selector, size_t levels);
  Datum ask_register(const Selector& selector, const Expr& select, LiveNode& anchor, const Datum* parameters);
  Domain& domain_of(uint32_t field);

  // events.cpp
  void watch(uint32_t root);
  void extend_domains(const Value* values);
  void move_clock(int64_t time);
  [[gnu::always_inline]] inline void do_duties(uint64_t Roster::* when);
  void do_duty(const Duty& duty);
  void begin_call();
  void end_leaf();
  void end_call(const Value* returned);
  void offer_at_end(const Selector& selector, LiveNode& node);
  void pass_frames_outward(const LiveNode& call);
  Total& frame_of(const Selector& selector, size_t depth);
  uint32_t current_depth() const { return open_.size(); }
  LiveNode& current_node() { return current_.node ? *current_.node : make_current_node(); }
  LiveNode& make_current_node();
  void complete_cells(LiveNode& node);
  void let_go_of(Ref<LiveNode> node);
  void step_automata(AutomatonRuns::On on, LiveNode& node);
  void offer_current(const Selector& selector);
  [[gnu::noinline]] void offer_past_gate(const Selector& selector, LiveNode& node, const Datum& passes_gate);
  PoolVector<Datum> choices_of_last_key(const Selector& selector, LiveNode& node, const Datum* key);
  void offer_with_key(const Selector& selector, LiveNode& node, const Datum& passes_gate, DatumRow& note);
  void use_notes(LiveNode& node, size_t first);
  void take_in_shared(const Selector& selector, LiveNode& node, const Datum* note, Data readings);
  void take_in(const Selector& selector, LiveNode& node, const Datum* note);
  void tell_listeners(Fold* first, LiveNode& node, const Datum& passes_gate);
  template <class Visit>
  void for_each_listener(Fold* first, const Visit& visit);

  // glance.cpp. These read at the current node, an expression with no parameters.
  [[gnu::always_inline]] inline Glance glance(ExprId id);
  [[gnu::always_inline]] inline Datum read_current(const Expr& expr);
  [[gnu::noinline]] Datum read_current_node(const Expr& expr);
  Glance glance_inside(const Expr& expr);
  Glance glance_at_select(const Expr& select);

  // shortcuts.cpp
  void add_shortcut(const Selector& selector);
  void finish_shortcuts();
  bool is_negated(const Selector& selector) const { return exprs_[selector.body].op == Expr::Op::Not; }
  LiveNode* node_to_show(const Selector& selector) {
    return explains_ && selector.explained ? &current_node() : nullptr;
  }
  bool passes_gate(const Selector& selector) { return selector.gate == kNothing || holds_now(selector.gate); }
  [[gnu::noinline]] bool holds_now(ExprId id);
  template <class Use>
  [[gnu::always_inline]] inline bool with_key(const Duty& duty, const Use& use);
  [[gnu::noinline]] bool read_key(const Duty& duty, DatumRow& key);
  void read_readings(const Selector& selector, DatumRow& readings);
  bool passes_register(const Duty& duty);
  void update_register(const Duty& duty);
  void add_to_frame(const Selector& selector);
  void ask(const Duty& duty);
  void await_answer(const Duty& duty);
  void answer(const Duty& duty);
  void miss_deadlines(int64_t now);
  void give_up_on(const Selector& selector, const Ref<LiveNode>& node);
  void count_node(const Selector& selector, Ref<LiveNode> node, Clue* reason);
  void add_values(const Value* values);
  void step_key(const Duty& duty);
  void count_key(const Selector& selector, const KeyStates::Entry& entry);

  SharedRules& shared_;
  const Rules& rules_;
  const Expr* const exprs_;
  const bool explains_;
  const uint32_t cell_count_;
  const bool needs_every_node_;
  const uint32_t time_field_;
  bool wants_clues_ = true;  // false while a gate that is seldom passed is first tried
  uint64_t events_ = 0;
  const Value* event_ = nullptr;  // the fields of the latest
  Current current_;
  size_t first_note_ = 0;  // those before it belong to the open calls
  PoolVector<Datum> literals_;
  PoolVector<Datum> globals_;
  PoolVector<SelectorState> selectors_;
  PoolVector<Domain> domains_;
  PoolVector<const Selector*> with_obligations_;
  PoolVector<const Selector*> with_all_values_;  // their KeyStates need the values that no node has, too
  PoolVector<AutomatonRuns> automata_;
  PoolVector<Ref<RootWatch>> roots_;
  PoolVector<OpenLevel> open_;  // the top level first
  // What was read as the open calls started, for selectors that take a node in at its end. A note is the selector's
  // number, whether the node is selected, its key, and its readings unless the way is Indexed.
  PoolVector<Datum> notes_;
  PoolVector<Ref<Fold>> audience_;
  Ref<LiveNode> spare_;  // a node that nothing kept, with all its cells unread
  Ref<Promise> never_ = make<Promise>(0);
  TraceClock clock_;
};

// Whether a key ends with the start of the parent of the selector's nodes.
inline bool has_scope(const Selector& selector) {
  const Direction direction = selector.direction;
  return direction == Direction::Child || direction == Direction::LaterSibling ||
         (direction == Direction::EarlierSibling && !selector.by_level);
}

// A new value is tried before its event is seen, so that the event finds the folds of that value listening.
inline void Evaluation::step(EventKind kind, const Value* values, uint64_t tests, Place place) {
  ++events_;
  event_ = values;
  if (time_field_ != kNothing && values[time_field_].present != 0 && values[time_field_].integer != clock_.now())
    move_clock(values[time_field_].integer);
  if (!domains_.empty()) extend_domains(values);
  if (!with_all_values_.empty()) add_values(values);
  if (kind == EventKind::Return && open_.size() > 1) {
    end_call(values);
  } else {
    current_.own = kind == EventKind::Return ? nullptr : values;
    current_.tests = tests;
    current_.place = place;
    current_.kind = kind;
    if (kind == EventKind::Call) {
      begin_call();
    } else {
      using On = AutomatonRuns::On;
      if (needs_every_node_) step_automata(kind == EventKind::Event ? On::Event : On::ReturnOnEmpty, current_node());
      do_duties(&Roster::at_leaf);
      if (current_.node) end_leaf();
    }
  }
  Promise::wake_all();
}

inline void Evaluation::do_duties(uint64_t Roster::* when) {
  for (const Roster& roster : shared_.rosters) {
    for (uint64_t left = roster.left_in_by(current_.tests) & roster.*when; left != 0; left &= left - 1)
      do_duty(roster[std::countr_zero(left)]);
  }
}

// A visit to one fold can end any other, so they are all held first.
template <class Visit>
void Evaluation::for_each_listener(Fold* first, const Visit& visit) {
  for (Fold* fold = first; fold != nullptr; fold = fold->next_listener()) audience_.emplace_back(fold);
  for (const Ref<Fold>& fold : audience_) {
    if (fold->wants_nodes()) visit(*fold);
  }
  audience_.clear();
}

inline Glance Evaluation::glance(ExprId id) {
  const Expr& expr = exprs_[id];
  if (expr.op == Expr::Op::Test) return Glance::of_word(static_cast<int64_t>(current_.tests >> expr.index & 1));
  if (expr.op == Expr::Op::Constant) return Glance::of(literals_[expr.index]);
  return expr.op == Expr::Op::Read ? Glance::of(read_current(expr)) : glance_inside(expr);
}

inline Datum Evaluation::read_current(const Expr& expr) {
  if (expr.own_field != kNothing && current_.own != nullptr)
    return Datum::of_field(current_.own[expr.own_field], expr.own_type);
  return expr.op == Expr::Op::Test ? Datum::of_word(current_.tests >> expr.index & 1) : read_current_node(expr);
}

// Calls `use` with the duty's key, and says whether it did. It does not if the node lacks a part of that.
template <class Use>
bool Evaluation::with_key(const Duty& duty, const Use& use) {
  if (duty.key_width == 1) {
    const Datum key = read_current(*duty.key[0]);
    if (!key.is_absent()) use(&key);
    return !key.is_absent();
  }
  DatumRow key(duty.key_width);
  if (!read_key(duty, key)) return false;
  use(key.data());
  return true;
}

// The simplest expressions are most of all, and need no call.
inline Datum Evaluation::evaluate(ExprId id, LiveNode* node, const Datum* parameters) {
  const Expr& expr = exprs_[id];
  if (expr.op == Expr::Op::Parameter) return parameters[expr.index].latest();
  if (node == nullptr) return compute(expr, node, parameters);
  if (expr.op == Expr::Op::Read) return cell_of(*node, expr.index);
  if (expr.op == Expr::Op::Test) return Datum::of_word(node->tests >> expr.index & 1);
  return compute(expr, node, parameters);
}

inline const Datum& Evaluation::cell_of(LiveNode& node, uint32_t cell) {
  if (node.cells()[cell].kind() >= Datum::Kind::Pending) read_cell(node, cell);
  return node.cells()[cell];
}

inline Index& Evaluation::index_of(const Selector& selector, const LiveNode* node) {
  SelectorState& state = state_of(selector);
  if (!selector.by_level) return state.indexes[0];
  if (state.indexes.size() < node->depth) add_levels(selector, node->depth);
  return state.indexes[node->depth - 1];
}

inline RunningTable& Evaluation::running_of(const Selector& selector, uint32_t depth) {
  SelectorState& state = state_of(selector);
  if (!selector.by_level) return state.running[0];
  if (state.running.size() < depth) add_levels(selector, depth);
  return state.running[depth - 1];
}

}  // namespace nwp::runtime::values
