#include "passes/hedge/shortest.h"

#include <array>
#include <queue>

#include "passes/hedge/real_states.h"

namespace nwp::passes {

using namespace ir;

namespace {

class ShortestSearch {
 public:
  ShortestSearch(const HedgeAutomaton& automaton, Guards& guards)
      : automaton_(automaton),
        budget_(guards.budget()),
        width_(std::max(automaton.hedges(), automaton.trees)),
        items_(kSorts * width_) {
    for (size_t kind = 0; kind < letters_.size(); ++kind)
      letters_[kind] = letters_of(automaton, NodeKind(kind), guards);
  }

  std::optional<Sketch> run() {
    offer(Inner, 0, {.cost = 0});
    offer(Top, 0, {.cost = 0});
    close(Closed, NodeKind::Event, Inner * width_);
    close(Stray, NodeKind::StrayReturn, Inner * width_);
    while (!waiting_.empty()) {
      const auto [cost, item] = waiting_.top();
      waiting_.pop();
      if (cost != items_[item].cost) continue;
      const auto sort = static_cast<Sort>(item / width_);
      if ((sort == Top || sort == Whole) && automaton_.outcomes[item % width_] == kHolds) return spell(item);
      done_[sort].push_back(item);
      if (sort == Inner) close(Closed, NodeKind::MatchedCall, item);
      if (sort == Inner || sort == Ending) close(Open, NodeKind::PendingCall, item);
      for (const auto [left, tree, result] : kAppends) {
        for (const uint32_t other : sort == left ? done_[tree] : WordSpan()) append(result, item, other);
        for (const uint32_t other : sort == tree ? done_[left] : WordSpan()) append(result, other, item);
      }
    }
    return std::nullopt;
  }

 private:
  // Hedges inside a call and at the top level, each also with a pending call at its end; and the trees.
  enum Sort : uint32_t { Inner, Ending, Top, Whole, Closed, Stray, Open, kSorts };
  static constexpr std::array<std::array<Sort, 3>, 5> kAppends{
      {{Inner, Closed, Inner}, {Inner, Open, Ending}, {Top, Closed, Top}, {Top, Stray, Top}, {Top, Open, Whole}}};
  // Of two traces of one length, that with fewer unmatched calls and returns wins.
  static constexpr uint64_t kEventCost = 1 << 20;
  static constexpr uint64_t kTooCostly = (kLongestSketch + 1) * kEventCost;

  struct Item {
    uint64_t cost = ~uint64_t{0};
    uint32_t first = kNone;   // a tree's children, or a hedge without its last tree
    uint32_t second = kNone;  // a tree's letter, or that last tree
    NodeKind kind = NodeKind::Event;
  };

  void offer(Sort sort, uint32_t state, Item item) {
    item.cost = std::min(item.cost, kTooCostly);
    if (item.cost >= items_[sort * width_ + state].cost) return;
    items_[sort * width_ + state] = item;
    waiting_.emplace(item.cost, sort * width_ + state);
  }

  void close(Sort sort, NodeKind kind, uint32_t children) {
    const uint64_t own =
        kind == NodeKind::MatchedCall ? 2 * kEventCost : kEventCost + (kind == NodeKind::Event ? 0 : 1);
    for (const uint32_t letter : letters_[static_cast<size_t>(kind)]) {
      offer(sort, automaton_.close(children % width_, letter), {items_[children].cost + own, children, letter, kind});
    }
  }

  void append(Sort sort, uint32_t left, uint32_t tree) {
    budget_.spend(3);
    offer(sort, automaton_.append(left % width_, tree % width_), {items_[left].cost + items_[tree].cost, left, tree});
  }

  Sketch spell(uint32_t whole) const {
    if (items_[whole].cost == kTooCostly) throw TooLarge("events in an example");
    Sketch sketch;
    for (Words pending{whole}; !pending.empty();) {
      const uint32_t index = pending.back();
      pending.pop_back();
      if (index == kNone) {
        sketch.push_back({EventKind::Return, kAlways});
      } else if (const Item& item = items_[index]; index / width_ >= Closed) {
        const EventKind leaf = item.kind == NodeKind::Event ? EventKind::Event : EventKind::Return;
        sketch.push_back({is_call(item.kind) ? EventKind::Call : leaf, automaton_.letters[item.second]});
        if (item.kind == NodeKind::MatchedCall) pending.push_back(kNone);
        pending.push_back(item.first);
      } else if (item.first != kNone) {
        pending.insert(pending.end(), {item.second, item.first});
      }
    }
    return sketch;
  }

  using Waiting = std::pair<uint64_t, uint32_t>;

  const HedgeAutomaton& automaton_;
  Budget& budget_;
  uint32_t width_;
  std::vector<Item> items_;  // by sort and state
  std::array<Words, 4> letters_;
  std::array<Words, kSorts> done_;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting_;
};

}  // namespace

std::optional<Sketch> shortest_sketch(const HedgeAutomaton& automaton, Guards& guards) {
  return ShortestSearch(automaton, guards).run();
}

}  // namespace nwp::passes
