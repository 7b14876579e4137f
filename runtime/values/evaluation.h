#pragma once

#include "runtime/values/automaton_runs.h"
#include "runtime/values/clock.h"
#include "runtime/values/index.h"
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
namespace nwp::runtime::values {

struct SelectorState {
  PoolVector<Index> indexes;  // one, or one for each level
  PoolVector<RunningTable> running;
  PoolVector<Total> frames;  // by the depth of the nodes that it adds up
  uint64_t demand = 0;       // while it is 0, nodes need not be shown to the selector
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
  Datum request_later(const Selector& selector, LiveNode* anchor, DatumRow& parameters, const Datum& unknown_key);
  Ref<Fold> new_fold(const Selector& selector, LiveNode* anchor, Data parameters);
  void serve(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key);
  void look_back(Fold& fold, LiveNode& anchor, const Datum* parameters, const Datum* key);
  void look_ahead(Fold& fold, LiveNode* anchor, DatumRow& parameters, const Datum* key);
  void try_witnesses(ValuesFold& fold, LiveNode* anchor, const Datum* parameters);
  void try_domain(ValuesFold& fold, LiveNode* anchor, DatumRow& parameters);
  static void catch_up(ValuesFold& fold, const Domain& domain);
  void show(Fold& fold, LiveNode& node, const Datum& passes_gate, const Datum* parameters);
  const Datum& shared_fold(const Selector& selector, const Datum* key);
  std::span<RunningTable::Entry* const> listed_by(const Expr& select, LiveNode& anchor, const Datum* parameters);
  const Datum& listed_value(const Expr& select, const RunningTable::Entry& entry) const;
  // `node` is the anchor or one of the selector's nodes. It matters only for a selector that goes by level.
  inline Index& index_of(const Selector& selector, const LiveNode* node);
  inline RunningTable& running_of(const Selector& selector, const LiveNode& node);
  void add_levels(const Selector& selector, size_t levels);
  Datum ask_register(const Selector& selector, const Expr& select, LiveNode& anchor, const Datum* parameters);
  Domain& domain_of(uint32_t field);

  // events.cpp
  void watch(uint32_t root);
  void extend_domains(const Value* values);
  [[gnu::always_inline]] inline bool is_wanted(uint64_t tests);
  [[gnu::always_inline]] inline bool is_screened_out(const Selector& selector);
  void begin_node(EventKind kind, uint64_t tests, Place place);
  void offer_at_end(LiveNode& node);
  void pass_frames_outward(const LiveNode& call);
  Total& frame_of(const Selector& selector, size_t depth);
  Ref<LiveNode> new_node(EventKind kind, uint64_t tests, Place place);
  void complete_cells(LiveNode& node);
  void end_leaf(Ref<LiveNode> node, size_t first_note);
  void end_call(const Value* returned);
  void step_automata(AutomatonRuns::On on, LiveNode& node);
  void offer(const Selector& selector, LiveNode& node);
  [[gnu::noinline]] void offer_past_gate(const Selector& selector, LiveNode& node, const Datum& passes_gate);
  PoolVector<Datum> choices_of_last_key(const Selector& selector, LiveNode& node, const Datum* key);
  void offer_with_key(const Selector& selector, LiveNode& node, const Datum& passes_gate, DatumRow& note);
  void use_notes(LiveNode& node, size_t first);
  void take_in(const Selector& selector, LiveNode& node, const Datum* note);
  void tell_listeners(Fold* first, LiveNode& node, const Datum& passes_gate);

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
  PoolVector<Datum> literals_;
  PoolVector<Datum> globals_;
  PoolVector<SelectorState> selectors_;
  PoolVector<Domain> domains_;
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
  if (time_field_ != kNothing && values[time_field_].present != 0) clock_.advance(values[time_field_].integer);
  if (!domains_.empty()) extend_domains(values);
  if (kind == EventKind::Return && open_.size() > 1) {
    end_call(values);
  } else if (kind != EventKind::Event || needs_every_node_ || is_wanted(tests)) {
    begin_node(kind, tests, place);
  }
  Promise::wake_all();
}

// Most plain events fail every selector's test or screen, and never become nodes.
inline bool Evaluation::is_wanted(uint64_t tests) {
  const SharedRules::Audience& audience = shared_.audiences.front();
  const uint64_t passed = audience.of(tests);
  return passed != 0 &&
         ((passed & (passed - 1)) != 0 || !is_screened_out(*audience.selectors[std::countr_zero(passed)]));
}

inline bool Evaluation::is_screened_out(const Selector& selector) {
  if (selector.screen == kNothing) return false;
  const Expr& select = exprs_[selector.screen];
  const NodeCell& cell = rules_.cells[exprs_[select.operands[0]].index];
  const Datum key = Datum::of_field(event_[cell.index], cell.type);
  const RunningTable& table = selectors_[select.index].running[0];
  return table.holds(table.find(&key)) != (selector.screen == selector.gate);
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

inline RunningTable& Evaluation::running_of(const Selector& selector, const LiveNode& node) {
  SelectorState& state = state_of(selector);
  if (!selector.by_level) return state.running[0];
  if (state.running.size() < node.depth) add_levels(selector, node.depth);
  return state.running[node.depth - 1];
}

}  // namespace nwp::runtime::values
