#include "passes/nested/decide.h"

#include <array>
#include <deque>
#include <map>
#include <queue>

#include "passes/nested/operations.h"

namespace nwp::passes {

using namespace ir;

namespace {

// Pairs of a state that the innermost open call entered and a state reached from there, sorted.
using Pairs = std::vector<std::pair<uint32_t, uint32_t>>;

// A run of the unwanted automaton that takes a transition.
struct Step {
  uint32_t entry;
  const Transition* move;
};

class DifferenceSearch {
 public:
  DifferenceSearch(const NestedAutomaton& wanted, const NestedAutomaton& unwanted, BooleanAlgebra& algebra)
      : wanted_(wanted),
        unwanted_(unwanted),
        wanted_moves_(wanted),
        unwanted_moves_(unwanted),
        algebra_(algebra),
        budget_(algebra.budget()),
        level_keys_(budget_),
        places_(budget_) {}

  std::optional<Sketch> run() {
    level_keys_.intern({kNone});
    levels_.emplace_back();
    Pairs start;
    for (const StateId state : unwanted_.initial) start.emplace_back(kNone, state);
    for (const StateId state : wanted_.initial) offer({.state = state, .summary = start});
    while (!waiting_.empty() && found_ == kNone) {
      const uint32_t item = std::get<2>(waiting_.top());
      waiting_.pop();
      if (!items_[item].outdone) expand(item);
    }
    return found_ == kNone ? std::nullopt : std::optional(spell(found_));
  }

 private:
  // A way from the start of a level to a state of the wanted automaton, with all that the unwanted one does meanwhile.
  struct Item {
    uint32_t level = 0;
    StateId state = 0;
    Pairs summary;
    uint64_t length = 0;
    uint32_t before = kNone;
    SketchEvent last{};
    uint32_t inner = kNone;  // for a return: the item inside the call
    Guard call;
    bool outdone = false;
  };
  struct Caller {
    uint32_t item;
    Guard guard;
    std::vector<Step> pushes;
  };
  // The inside of the calls that enter one wanted state and one set of unwanted states.
  struct Level {
    uint32_t opener = kNone;  // the item before the first such call
    Guard call;
    uint64_t length_before = 0;
    std::map<uint32_t, std::vector<Caller>> callers;                                // by the wanted stack symbol
    std::map<uint32_t, std::vector<std::pair<uint32_t, const Transition*>>> exits;  // likewise, with their items
  };

  void offer(Item item) {
    sort_unique(item.summary);
    const uint32_t place = places_.intern({item.level, item.state});
    minimal_.resize(places_.size());
    Words& rivals = minimal_[place];
    budget_.spend(40 + 10 * item.summary.size() + rivals.size() * (4 + item.summary.size() / 4));
    const auto outdoes = [](const Item& one, const Item& other) {
      return one.summary.size() <= other.summary.size() && std::ranges::includes(other.summary, one.summary);
    };
    if (std::ranges::any_of(rivals, [&](uint32_t rival) { return outdoes(items_[rival], item); })) return;
    std::erase_if(rivals, [&](uint32_t rival) { return items_[rival].outdone = outdoes(item, items_[rival]); });
    rivals.push_back(items_.size());
    budget_.hold(bytes_ += sizeof(Item) + 60 + 8 * item.summary.size());

    item.length = std::min(item.length, kLongestSketch + 1);
    const bool rejected = std::ranges::none_of(item.summary, [&](auto pair) { return unwanted_.final[pair.second]; });
    if (wanted_.final[item.state] && rejected && (found_ == kNone || length_of(item) < length_of(items_[found_]))) {
      found_ = items_.size();
    }
    waiting_.emplace(length_of(item), item.summary.size(), items_.size());
    items_.push_back(std::move(item));
  }

  uint64_t length_of(const Item& item) const { return levels_[item.level].length_before + item.length; }

  // Calls `visit` with each part of `guard` that the steps tell apart, and the steps that it lets through.
  template <class Visit>
  void split(Guard guard, const std::vector<Step>& steps, const Visit& visit) {
    std::vector<Guard> guards{guard};
    for (const Step& step : steps) guards.push_back(step.move->guard);
    std::sort(guards.begin() + 1, guards.end());
    guards.erase(std::unique(guards.begin() + 1, guards.end()), guards.end());
    const std::span<const Guard> tests = std::span(guards).subspan(1);
    auto known = splits_.find(guards);
    if (known == splits_.end()) {
      known = splits_.emplace(guards, least_parts(minterms(algebra_, tests, guard))).first;
      budget_.hold(bytes_ += 100 + guards.size() * (4 + 2 * known->second.size()));
    }
    for (const Minterm& part : known->second) {
      budget_.spend(20 + 10 * steps.size());
      std::vector<Step> taken;
      std::ranges::copy_if(steps, std::back_inserter(taken), [&](const Step& step) {
        return std::ranges::binary_search(part.inside,
                                          std::ranges::lower_bound(tests, step.move->guard) - tests.begin());
      });
      visit(part.guard, std::move(taken));
    }
  }

  // Parts that let few steps through come first, so that they outdo the others early.
  static std::vector<Minterm> least_parts(std::vector<Minterm> parts) {
    std::ranges::stable_sort(parts, {}, [](const Minterm& part) { return part.inside.size(); });
    return parts;
  }

  std::vector<Step> steps_from(const Pairs& summary, Move move) const {
    std::vector<Step> steps;
    for (const auto& [entry, state] : summary) {
      for (const Transition& transition : unwanted_moves_.from(state, move)) steps.push_back({entry, &transition});
    }
    return steps;
  }

  static Pairs targets(const std::vector<Step>& steps) {
    Pairs pairs;
    for (const Step& step : steps) pairs.emplace_back(step.entry, step.move->to);
    return pairs;
  }

  void expand(uint32_t index) {
    const Item& item = items_[index];
    for (const Transition& move : wanted_moves_.from(item.state)) {
      if (move.move == Move::Return) {
        if (item.level != 0) add_exit(index, move);
      } else if (move.move != Move::ReturnOnEmpty || item.level == 0) {
        split(move.guard, steps_from(item.summary, move.move), [&](Guard guard, std::vector<Step> taken) {
          if (move.move == Move::Call) return add_caller({index, guard, std::move(taken)}, move);
          const EventKind kind = move.move == Move::Event ? EventKind::Event : EventKind::Return;
          offer({item.level, move.to, targets(taken), item.length + 1, index, {kind, guard}});
        });
      }
    }
  }

  void add_exit(uint32_t index, const Transition& exit) {
    Level& level = levels_[items_[index].level];
    level.exits[exit.symbol].emplace_back(index, &exit);
    budget_.hold(bytes_ += 64);
    for (const Caller& caller : level.callers[exit.symbol]) join(caller, index, exit);
  }

  void add_caller(Caller caller, const Transition& call) {
    Words key;
    for (const Step& push : caller.pushes) key.push_back(push.move->to);
    sort_unique(key);
    Pairs start;
    for (const uint32_t entry : key) start.emplace_back(entry, entry);
    key.push_back(call.to);
    const uint32_t index = level_keys_.intern(key);
    if (index == levels_.size()) {
      levels_.push_back({caller.item, caller.guard, length_of(items_[caller.item]) + 1});
      offer({.level = index, .state = call.to, .summary = start});
    }
    for (const auto& [inner, exit] : levels_[index].exits[call.symbol]) join(caller, inner, *exit);
    budget_.hold(bytes_ += 100 + sizeof(Step) * caller.pushes.size());
    levels_[index].callers[call.symbol].push_back(std::move(caller));
  }

  void join(const Caller& caller, uint32_t inner_index, const Transition& exit) {
    const Item& outer = items_[caller.item];
    const Item& inner = items_[inner_index];
    budget_.spend(2);
    if (outer.outdone || inner.outdone) return;
    std::vector<Step> steps;
    for (const Step& push : caller.pushes) {
      for (const auto& pair :
           std::ranges::equal_range(inner.summary, push.move->to.index, {}, &Pairs::value_type::first)) {
        budget_.spend(10);
        for (const Transition& pop : unwanted_moves_.popping(pair.second, push.move->symbol))
          steps.push_back({push.entry, &pop});
      }
    }
    split(algebra_.both(caller.guard, exit.guard), steps, [&](Guard guard, const std::vector<Step>& taken) {
      offer({outer.level,
             exit.to,
             targets(taken),
             outer.length + inner.length + 2,
             caller.item,
             {EventKind::Return, guard},
             inner_index,
             caller.guard});
    });
  }

  // Goes backwards. `open` holds the returns whose calls are still to come.
  Sketch spell(uint32_t index) const {
    Sketch sketch;
    for (Words open; sketch.size() <= kLongestSketch;) {
      const Item& item = items_[index];
      if (item.before != kNone) {
        sketch.push_back(item.last);
        if (item.inner != kNone) open.push_back(index);
        index = item.inner != kNone ? item.inner : item.before;
      } else if (!open.empty()) {
        sketch.push_back({EventKind::Call, items_[open.back()].call});
        index = items_[open.back()].before;
        open.pop_back();
      } else if (item.level != 0) {
        sketch.push_back({EventKind::Call, levels_[item.level].call});
        index = levels_[item.level].opener;
      } else {
        return {sketch.rbegin(), sketch.rend()};
      }
    }
    throw TooLarge("events in an example");
  }

  using Waiting = std::tuple<uint64_t, size_t, uint32_t>;

  const NestedAutomaton& wanted_;
  const NestedAutomaton& unwanted_;
  Outgoing wanted_moves_;
  Outgoing unwanted_moves_;
  BooleanAlgebra& algebra_;
  Budget& budget_;
  Interner level_keys_;
  std::deque<Level> levels_;
  std::deque<Item> items_;
  Interner places_;             // pairs of a level and a wanted state
  std::vector<Words> minimal_;  // by place: the items with minimal summaries
  std::map<std::vector<Guard>, std::vector<Minterm>> splits_;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting_;
  uint32_t found_ = kNone;
  uint64_t bytes_ = 0;
};

}  // namespace

std::optional<Sketch> find_difference(const NestedAutomaton& wanted, const NestedAutomaton& unwanted,
                                      BooleanAlgebra& algebra) {
  return DifferenceSearch(wanted, unwanted, algebra).run();
}

std::optional<Sketch> find_accepted(const NestedAutomaton& automaton, BooleanAlgebra& algebra) {
  return find_difference(automaton, {}, algebra);
}

std::optional<Sketch> find_rejected(const NestedAutomaton& automaton, BooleanAlgebra& algebra) {
  return find_difference(universal(), automaton, algebra);
}

std::optional<Sketch> find_disagreement(const NestedAutomaton& left, const NestedAutomaton& right,
                                        BooleanAlgebra& algebra) {
  std::optional<Sketch> found = find_difference(left, right, algebra);
  return found ? found : find_difference(right, left, algebra);
}

}  // namespace nwp::passes
