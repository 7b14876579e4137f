#include "passes/hedge/contexts.h"

#include <numeric>

#include "ir/congruence.h"
#include "passes/hedge/real_states.h"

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
  enum class Goal : uint8_t { Verdict, Query, Trim, Ending };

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
    can_be_.resize(automaton.trees);
    for (const uint32_t tree : relevant_.open_trees) can_be_[tree] = pack(0xff, 0);
    for (const uint32_t tree : relevant_.closed_trees) can_be_[tree] |= pack(0, 0xff);
  }

  void run(Projection* projection) {
    split_calls(projection);
    add_top_context();
    const Sources inner_sources = sources(relevant_.inner_hedges, real_.closed_trees);
    for (uint32_t context = 0; context < contexts_.size(); ++context) {
      budget_.hold(4 * (result_.entered.size() + result_.hedges * calls_.size()) * 3);
      result_.entered.resize(result_.entered.size() + result_.hedges * calls_.size(), kNone);
      if (context > 0 && !goes_on(context, 0)) continue;
      for (const uint32_t hedge : context == 0 ? real_.top_hedges : real_.inner_hedges) {
        if (!goes_on(context, hedge)) continue;
        const uint32_t afterward = afterward_of(context, hedge, inner_sources);
        std::copy_n(&entered_by_afterward_[afterward * calls_.size()], calls_.size(),
                    &result_.entered[(size_t{context} * result_.hedges + hedge) * calls_.size()]);
      }
    }
  }

  Contexts& contexts() { return result_; }
  std::vector<Outcome>& endings() { return endings_; }

 private:
  // Calls that have the same letter if they never return, and can have the same letters if they do.
  struct CallClass {
    uint32_t pending;
    Words matched;
  };

  // The outcome if the trace ends now, and the outcomes of all continuations.
  static uint32_t pack(Outcome ending, Outcome possible) { return ending | possible << 8; }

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

  // `possible` starts as what can come of returning at once.
  uint32_t add_context(const std::vector<Outcome>& ending, std::vector<Outcome> possible, const Words& hedges,
                       const Sources& sources) {
    if (goal_ != Goal::Ending) {
      budget_.spend(hedges.size() * real_.open_trees.size() / 4);
      const Outcome any_ending = std::reduce(ending.begin(), ending.end(), kNoOutcome, std::bit_or<Outcome>());
      for (const uint32_t hedge : hedges) {
        Outcome found = ending[hedge];
        const uint32_t* row = &automaton_.appended[size_t{hedge} * automaton_.trees];
        for (auto tree = real_.open_trees.begin(); tree != real_.open_trees.end() && found != any_ending; ++tree)
          found |= ending[row[*tree]];
        possible[hedge] |= found;
      }
      spread_back(possible, sources, budget_);
    }
    // The top level is kept apart from the rest by a longer key: only there can a return have no call.
    Words key(automaton_.hedges() + (contexts_.size() == 0 ? 1 : 0));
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

  // A call's context depends on what is before it only through what would follow each tree that it can become.
  uint32_t afterward_of(uint32_t context, uint32_t left, const Sources& inner_sources) {
    budget_.spend(automaton_.trees / 2);
    const WordSpan row = contexts_[context];
    afterward_.resize(automaton_.trees);
    std::ranges::transform(WordSpan(automaton_.appended).subspan(size_t{left} * automaton_.trees, automaton_.trees),
                           can_be_, afterward_.begin(),
                           [row](uint32_t hedge, uint32_t mask) { return row[hedge] & mask; });
    const uint32_t id = afterwards_.intern(afterward_);
    if (id * calls_.size() == entered_by_afterward_.size()) {
      for (const CallClass& call : calls_) entered_by_afterward_.push_back(enter(afterward_, call, inner_sources));
    }
    return id;
  }

  uint32_t enter(const Words& afterward, const CallClass& call, const Sources& inner_sources) {
    budget_.spend(automaton_.hedges() * (2 + call.matched.size()));
    std::vector<Outcome> ending(automaton_.hedges());
    std::vector<Outcome> returning(automaton_.hedges());
    for (const uint32_t hedge : relevant_.ending_hedges)
      ending[hedge] = afterward[automaton_.close(hedge, call.pending)];
    for (const uint32_t hedge : relevant_.inner_hedges) {
      for (const uint32_t letter : call.matched) returning[hedge] |= afterward[automaton_.close(hedge, letter)] >> 8;
    }
    Words leaving(automaton_.hedges());
    std::ranges::transform(ending, returning, leaving.begin(), pack);
    const uint32_t id = leavings_.intern(leaving);
    if (id == context_by_leaving_.size()) {
      context_by_leaving_.push_back(add_context(ending, returning, relevant_.inner_hedges, inner_sources));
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
  std::vector<Outcome> endings_;
  Interner contexts_;
  Interner afterwards_;
  Words can_be_;  // by tree: a mask for its ending if it can be open, and for what is possible if it can be closed
  Words afterward_;
  Words entered_by_afterward_;
  Interner leavings_;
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
      for (uint32_t call = 0; call < columns.size(); ++call)
        result.entered.push_back(columns[call][result.possible.size()]);
      result.possible.push_back(contexts.outcomes(context, hedge));
    }
  }
  return result;
}

}  // namespace nwp::passes
