#include "passes/hedge/contexts.h"

#include <cassert>
#include <numeric>

#include "ir/congruence.h"
#include "passes/hedge/real_states.h"

// A hedge automaton reads the children of a call without knowing what is around that call, so its state alone does not
// say whether a verdict is certain. A context says it: for each state that those children may be in, it gives the
// outcomes of the whole trace that are still possible. Two stacks of open calls with the same answers are one context.
//
//   no node["a" and some child["b"]]       hedge states: 0 nothing yet, 1 a "b" among them, 2 an offender inside
//   at the top, or in any other call       0: holds or fails    1: holds or fails    2: fails
//   in a call "a"                          0: holds or fails    1: fails             2: fails
//   in a call "b" in that, or once failed  0: fails             1: fails             2: fails
//
// Contexts are found from the top down. An open call ends in one of two ways. If the trace ends first, the call becomes
// an open tree and nothing follows it; if it returns, it becomes a closed tree and anything may follow (real_states.h
// says which trees there can be). So a context has two entries for each hedge state: the outcome if the trace ends now,
// and the outcomes of all continuations. The context inside a call is worked out from the one outside in three steps:
//
//   afterward   for each tree that the call may become: the outer entries once that tree has been appended
//   leaving     for each state of its children: what comes of ending, or of returning, right now
//   context     for each such state: what comes of any further children, and then of leaving
//
// Each step's result is interned, since most stacks lead to one that has been seen. The invariant: the outcome of
// ending now is among the possible ones, and appending a tree never makes an outcome possible that was not.
namespace nwp::passes {

using namespace ir;

namespace {

// For each node of a graph, the distinct nodes with an edge to it.
using Sources = std::vector<Words>;

// Gives each node the outcomes of all that it reaches.
void spread_back(std::vector<Outcome>& outcomes, const Sources& sources, Budget& budget) {
  for (uint32_t bit = 1; bit <= 0x80; bit *= 2) {
    Words waiting;
    for (uint32_t node = 0; node < outcomes.size(); ++node) {
      if ((outcomes[node] & bit) != 0) waiting.push_back(node);
    }
    for (size_t lacking = outcomes.size() - waiting.size(); !waiting.empty() && lacking > 0;) {
      const Words& from = sources[waiting.back()];
      waiting.pop_back();
      budget.spend(2 + from.size() / 3);
      for (const uint32_t source : from) {
        if ((outcomes[source] & bit) != 0) continue;
        outcomes[source] |= bit;
        waiting.push_back(source);
        --lacking;
      }
    }
  }
}

class ContextSearch {
 public:
  // What the contexts are for says where the search may stop.
  enum class Goal : uint8_t {
    Verdict,  // where the outcome is certain
    Query,    // nowhere, since any node may still be asked about
    Trim,     // where the trace can no longer be accepted
    Ending,   // nowhere; and only the outcome of ending now is wanted
  };

  ContextSearch(const HedgeAutomaton& automaton, const Words& closed_if_asked, Goal goal, Guards& guards)
      : automaton_(automaton),
        goal_(goal),
        guards_(guards),
        budget_(guards.budget()),
        real_(real_states_of(automaton, {}, guards)),
        relevant_(goal == Goal::Query ? real_states_of(automaton, closed_if_asked, guards) : real_),
        contexts_(budget_),
        afterwards_(budget_),
        leavings_(budget_) {
    result_.hedges = automaton.hedges();
    entries_that_count_.resize(automaton.trees);
    for (const uint32_t tree : relevant_.open_trees) entries_that_count_[tree] = pack(kAnyOutcome, kNoOutcome);
    for (const uint32_t tree : relevant_.closed_trees) entries_that_count_[tree] |= pack(kNoOutcome, kAnyOutcome);
  }

  // Without a projection, no call returns.
  void run(Projection* projection) {
    split_calls(projection);
    add_top_context();
    inner_sources_ = sources(relevant_.inner_hedges, real_.closed_trees);
    for (uint32_t context = 0; context < contexts_.size(); ++context) enter_calls_from(context);
  }

  Contexts& contexts() { return result_; }
  std::vector<Outcome>& endings() { return endings_; }

 private:
  // Calls that have the same letter if they never return, and can have the same letters if they do.
  struct CallClass {
    uint32_t pending;
    Words matched;
  };

  static constexpr Outcome kAnyOutcome = kHolds | kAnyFailure;

  // The two entries of a hedge state: the outcome if the trace ends now, and the outcomes of all continuations.
  static uint32_t pack(Outcome ending, Outcome possible) { return ending | possible << 8; }
  static Outcome ending_in(uint32_t entries) { return entries; }
  static Outcome possible_in(uint32_t entries) { return entries >> 8; }

  // Fills the context's rows of Contexts::entered, which may add contexts.
  void enter_calls_from(uint32_t context) {
    constexpr uint64_t kCopies = 3;  // a vector that doubles holds its old and its new storage at once
    budget_.hold(kCopies * sizeof(uint32_t) * (result_.entered.size() + result_.hedges * calls_.size()));
    result_.entered.resize(result_.entered.size() + result_.hedges * calls_.size(), kNone);
    if (context > 0 && !goes_on(context, 0)) return;
    for (const uint32_t left : context == 0 ? real_.top_hedges : real_.inner_hedges) {
      if (!goes_on(context, left)) continue;
      const uint32_t afterward = afterward_of(context, left);
      std::copy_n(&entered_by_afterward_[afterward * calls_.size()], calls_.size(),
                  &result_.entered[(size_t{context} * result_.hedges + left) * calls_.size()]);
    }
  }

  bool goes_on(uint32_t context, uint32_t hedge) const {
    if (goal_ == Goal::Verdict) return is_undecided(result_.outcomes(context, hedge));
    return goal_ != Goal::Trim || (result_.outcomes(context, hedge) & kHolds) != 0;
  }

  void split_calls(Projection* projection) {
    std::vector<Guard> returning;
    for (const Guard letter : automaton_.letters) {
      if (projection == nullptr) break;
      const Projection::Result calls = projection->calls_of(guards_.at(NodeKind::MatchedCall, letter));
      returning.push_back(calls.guard);
      result_.exact_returns = result_.exact_returns && calls.exact;
    }
    for (uint32_t letter = 0; letter < automaton_.letters.size(); ++letter) {
      for (Minterm& part :
           minterms(guards_, returning, guards_.at(NodeKind::PendingCall, automaton_.letters[letter]))) {
        result_.calls.push_back(part.guard);
        calls_.push_back({letter, std::move(part.inside)});
      }
    }
  }

  Sources sources(const Words& hedges, const Words& trees) const {
    Sources result(automaton_.hedges());
    for (const uint32_t hedge : hedges) {
      for (const uint32_t tree : trees) {
        Words& into = result[automaton_.append(hedge, tree)];
        if (into.empty() || into.back() != hedge) into.push_back(hedge);
      }
    }
    return result;
  }

  // The trace may also end here, or inside one more call that never returns.
  void add_endings(const std::vector<Outcome>& ending, const Words& hedges, std::vector<Outcome>& possible) {
    budget_.spend(hedges.size() * real_.open_trees.size() / 4);
    const Outcome any_ending = std::reduce(ending.begin(), ending.end(), kNoOutcome, std::bit_or<Outcome>());
    for (const uint32_t hedge : hedges) {
      Outcome found = ending[hedge];
      for (auto tree = real_.open_trees.begin(); tree != real_.open_trees.end() && found != any_ending; ++tree)
        found |= ending[automaton_.append(hedge, *tree)];
      possible[hedge] |= found;
    }
  }

  // The third step. `possible` starts as what can come of returning at once.
  uint32_t add_context(const std::vector<Outcome>& ending, std::vector<Outcome> possible, const Words& hedges,
                       const Sources& sources) {
    if (goal_ != Goal::Ending) {
      add_endings(ending, hedges, possible);
      spread_back(possible, sources, budget_);
      assert(std::ranges::all_of(hedges, [&](uint32_t hedge) {
        const auto allows_as_much = [&](uint32_t shorter) { return (possible[hedge] & ~possible[shorter]) == 0; };
        return (ending[hedge] & ~possible[hedge]) == 0 && std::ranges::all_of(sources[hedge], allows_as_much);
      }));
    }
    return intern_context(ending, std::move(possible));
  }

  uint32_t intern_context(const std::vector<Outcome>& ending, std::vector<Outcome> possible) {
    // The top level is kept apart from the rest by a longer key: only there can a return have no call.
    Words key(automaton_.hedges() + (contexts_.size() == 0 ? 1 : 0));
    // If entering the call has decided the trace, the monitor never looks further, so all such contexts are alike.
    const bool settled = goal_ == Goal::Verdict && contexts_.size() > 0 && !is_undecided(possible[0]);
    if (settled) std::ranges::fill(possible, Outcome{possible[0]});
    for (uint32_t hedge = 0; hedge < automaton_.hedges(); ++hedge)
      key[hedge] = pack(settled ? 0 : ending[hedge], possible[hedge]);
    const uint32_t context = contexts_.intern(key);
    if (context == result_.count()) {
      result_.possible.insert(result_.possible.end(), possible.begin(), possible.end());
      endings_.insert(endings_.end(), ending.begin(), ending.end());
    }
    return context;
  }

  void add_top_context() {
    Words trees = real_.closed_trees;
    trees.insert(trees.end(), real_.stray_trees.begin(), real_.stray_trees.end());
    add_context(automaton_.outcomes, std::vector<Outcome>(automaton_.hedges()), relevant_.top_hedges,
                sources(relevant_.top_hedges, trees));
  }

  // The first step, for a call that comes after siblings in the state `left`. Gives the number of the afterward.
  uint32_t afterward_of(uint32_t context, uint32_t left) {
    budget_.spend(automaton_.trees / 2);
    const WordSpan outer = contexts_[context];
    const WordSpan with_tree = WordSpan(automaton_.appended).subspan(size_t{left} * automaton_.trees, automaton_.trees);
    afterward_.resize(automaton_.trees);
    std::ranges::transform(with_tree, entries_that_count_, afterward_.begin(),
                           [outer](uint32_t hedge, uint32_t mask) { return outer[hedge] & mask; });
    const uint32_t id = afterwards_.intern(afterward_);
    const bool is_new = id * calls_.size() == entered_by_afterward_.size();
    for (size_t call = 0; is_new && call < calls_.size(); ++call)
      entered_by_afterward_.push_back(context_inside(calls_[call]));
    return id;
  }

  // The second step, from `afterward_`, and then the third if this leaving is new.
  uint32_t context_inside(const CallClass& call) {
    budget_.spend(automaton_.hedges() * (2 + call.matched.size()));
    std::vector<Outcome> ending(automaton_.hedges());
    std::vector<Outcome> returning(automaton_.hedges());
    for (const uint32_t children : relevant_.ending_hedges)
      ending[children] = ending_in(afterward_[automaton_.close(children, call.pending)]);
    for (const uint32_t children : relevant_.inner_hedges) {
      for (const uint32_t letter : call.matched)
        returning[children] |= possible_in(afterward_[automaton_.close(children, letter)]);
    }
    Words leaving(automaton_.hedges());
    std::ranges::transform(ending, returning, leaving.begin(), pack);
    const uint32_t id = leavings_.intern(leaving);
    if (id == context_by_leaving_.size()) {
      context_by_leaving_.push_back(add_context(ending, returning, relevant_.inner_hedges, inner_sources_));
    }
    return context_by_leaving_[id];
  }

  const HedgeAutomaton& automaton_;
  Goal goal_;
  Guards& guards_;
  Budget& budget_;
  RealStates real_;      // what the input can do
  RealStates relevant_;  // also with a node that is being asked about
  std::vector<CallClass> calls_;
  Contexts result_;
  std::vector<Outcome> endings_;  // laid out as Contexts::possible is
  Sources inner_sources_;         // for each hedge state, those that one more closed tree leads to it
  // By tree, a mask: the ending counts only if the tree can be open, and what is possible only if it can be closed.
  // Leaving out the rest lets more afterwards be equal.
  Words entries_that_count_;
  Words afterward_;  // the latest
  Interner contexts_;
  Interner afterwards_;
  Interner leavings_;
  Words entered_by_afterward_;  // for each afterward and class of call, a context
  Words context_by_leaving_;
};

}  // namespace

Contexts exact_contexts(const Machine& machine, Projection& projection, Guards& guards) {
  const auto goal = machine.is_query() ? ContextSearch::Goal::Query : ContextSearch::Goal::Verdict;
  ContextSearch search(machine.automaton, machine.closed_if_asked, goal, guards);
  search.run(&projection);
  return std::move(search.contexts());
}

Contexts ending_contexts(const HedgeAutomaton& automaton, Guards& guards) {
  ContextSearch search(automaton, {}, ContextSearch::Goal::Ending, guards);
  search.run(nullptr);
  search.contexts().possible = std::move(search.endings());
  return std::move(search.contexts());
}

std::pair<Contexts, std::vector<Outcome>> trimming_contexts(const HedgeAutomaton& automaton, Projection& projection,
                                                            Guards& guards) {
  ContextSearch search(automaton, {}, ContextSearch::Goal::Trim, guards);
  search.run(&projection);
  return {std::move(search.contexts()), std::move(search.endings())};
}

Contexts any_context(const Machine& machine, Guards& guards) {
  const HedgeAutomaton& automaton = machine.automaton;
  const RealStates real = real_states_of(automaton, {}, guards);
  const uint32_t hedges = automaton.hedges();
  Sources sources(hedges + automaton.trees);
  for (uint32_t hedge = 0; hedge < hedges; ++hedge) {
    for (const Words* trees : {&real.closed_trees, &real.stray_trees, &real.open_trees}) {
      for (const uint32_t tree : *trees) sources[automaton.append(hedge, tree)].push_back(hedge);
    }
    for (uint32_t letter = 0; letter < automaton.letters.size(); ++letter) {
      sources[hedges + automaton.close(hedge, letter)].push_back(hedge);
    }
  }
  for (const uint32_t left : real.top_hedges) {
    for (uint32_t tree = 0; tree < automaton.trees; ++tree)
      sources[automaton.append(left, tree)].push_back(hedges + tree);
  }
  std::vector<Outcome> possible = automaton.outcomes;
  possible.resize(sources.size());
  spread_back(possible, sources, guards.budget());
  possible.resize(hedges);
  return {.calls = {kAlways}, .hedges = hedges, .entered = Words(hedges), .possible = possible, .ignores_stack = true};
}

Contexts minimize(const Contexts& contexts, BooleanAlgebra& algebra) {
  const uint32_t calls = contexts.calls.size();
  Interner rows(algebra.budget());
  Words colours;
  Words row(contexts.hedges);
  for (uint32_t context = 0; context < contexts.count(); ++context) {
    for (uint32_t hedge = 0; hedge < contexts.hedges; ++hedge) {
      row[hedge] = 2 * contexts.outcomes(context, hedge) + (contexts.enter(context, hedge, 0) == kNone ? 1 : 0);
    }
    colours.push_back(rows.intern(row));
  }
  const uint32_t labels = contexts.hedges * calls;
  const auto edges = [&](const EdgeSink& edge) {
    for (size_t at = 0; at < contexts.entered.size(); ++at) {
      if (contexts.entered[at] != kNone) edge(at / labels, at % labels, contexts.entered[at]);
    }
  };
  const Words blocks = coarsest_congruence(colours, labels, edges, algebra.budget());
  const Words kept = representatives(blocks);

  Contexts result{.hedges = contexts.hedges, .exact_returns = contexts.exact_returns};
  Interner columns(algebra.budget());
  for (uint32_t call = 0; call < calls; ++call) {
    Words column;
    for (const uint32_t context : kept) {
      for (uint32_t hedge = 0; hedge < contexts.hedges; ++hedge) {
        const uint32_t entered = contexts.enter(context, hedge, call);
        column.push_back(entered == kNone ? kNone : blocks[entered]);
      }
    }
    const uint32_t merged = columns.intern(column);
    result.calls.resize(columns.size(), kNever);
    result.calls[merged] = algebra.either(result.calls[merged], contexts.calls[call]);
  }
  for (const uint32_t context : kept) {
    for (uint32_t hedge = 0; hedge < contexts.hedges; ++hedge) {
      const size_t row = result.possible.size();
      for (uint32_t call = 0; call < columns.size(); ++call) result.entered.push_back(columns[call][row]);
      result.possible.push_back(contexts.outcomes(context, hedge));
    }
  }
  return result;
}

}  // namespace nwp::passes
