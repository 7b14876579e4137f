#include "passes/nested/summarize.h"

#include "passes/hedge/explore.h"

namespace nwp::passes {

using namespace ir;

Alphabet::Alphabet(const NestedAutomaton& automaton, std::initializer_list<Move> moves, BooleanAlgebra& algebra) {
  for (const Transition& transition : automaton.transitions) {
    if (std::ranges::count(moves, transition.move) > 0) guards_.push_back(transition.guard);
  }
  sort_unique(guards_);
  letters_ = minterms(algebra, guards_);
  letters_by_guard_.resize(guards_.size());
  for (uint32_t letter = 0; letter < letters_.size(); ++letter) {
    for (const uint32_t guard : letters_[letter].inside) letters_by_guard_[guard].push_back(letter);
  }
}

const Words& Alphabet::letters_of(const Transition& transition) const {
  return letters_by_guard_[std::ranges::lower_bound(guards_, transition.guard) - guards_.begin()];
}

bool Alphabet::reads(const Transition& transition, uint32_t letter) const {
  return std::ranges::binary_search(letters_of(transition), letter);
}

namespace {

// Relations between states are sorted words, each `first * width + second`. Two more states stand for the top level,
// as a first, and for having accepted inside a pending call, as a second.
class Summarizer {
 public:
  Summarizer(const NestedAutomaton& automaton, Guards& guards)
      : automaton_(automaton),
        guards_(guards),
        outgoing_(automaton),
        top_(automaton.states()),
        accepted_(automaton.states()),
        width_(automaton.states() + 1) {
    if (width_ > 0xffff) throw TooLarge("memory");
    add_letters(NodeKind::Event, {Move::Event});
    add_letters(NodeKind::PendingCall, {Move::Call});
    add_letters(NodeKind::StrayReturn, {Move::ReturnOnEmpty});
    add_letters(NodeKind::MatchedCall, {Move::Call, Move::Return});
  }

  HedgeAutomaton run() {
    for (const uint32_t state : automaton_.initial) rules_.empty.push_back(top_ * width_ + state);
    for (const Transition& transition : automaton_.transitions) {
      if (transition.move == Move::Call) rules_.empty.push_back(transition.to * width_ + transition.to);
    }
    sort_unique(rules_.empty);
    rules_.close = [&](WordSpan children, uint32_t letter, Words& tree) { close(children, letters_[letter], tree); };
    rules_.append = [&](WordSpan left, WordSpan tree, Words& hedge) { append(left, tree, hedge); };
    rules_.outcome = [&](WordSpan hedge) { return accepts_from(hedge, top_) ? kHolds : kFails; };
    return explore(rules_, guards_);
  }

 private:
  struct Letter {
    NodeKind kind;
    uint32_t index;
    std::vector<const Transition*> first_moves;
  };

  void add_letters(NodeKind kind, std::initializer_list<Move> moves) {
    const Alphabet& alphabet = alphabets_.emplace_back(automaton_, moves, guards_);
    const size_t first = letters_.size();
    for (uint32_t letter = 0; letter < alphabet.size(); ++letter) {
      rules_.letters.push_back(guards_.both(guards_.is(kind), alphabet.guard(letter)));
      letters_.push_back({kind, letter});
    }
    for (const Transition& transition : automaton_.transitions) {
      if (transition.move != *moves.begin()) continue;
      guards_.budget().spend(4 * alphabet.letters_of(transition).size());
      for (const uint32_t letter : alphabet.letters_of(transition))
        letters_[first + letter].first_moves.push_back(&transition);
    }
  }

  WordSpan row(WordSpan relation, uint32_t first) const {
    return {std::ranges::lower_bound(relation, first * width_),
            std::ranges::lower_bound(relation, (first + 1) * width_)};
  }

  bool accepts_from(WordSpan hedge, uint32_t entry) const {
    return std::ranges::any_of(row(hedge, entry), [&](uint32_t pair) {
      return pair % width_ == accepted_ || automaton_.final[pair % width_];
    });
  }

  // A tree state is a relation too. That of a stray return ends with kNone, since it can only be at the top level.
  void close(WordSpan children, const Letter& letter, Words& tree) const {
    guards_.budget().spend(15 * letter.first_moves.size());
    for (const Transition* move : letter.first_moves) {
      if (!is_call(letter.kind)) {
        tree.push_back(move->from * width_ + move->to);
      } else if (letter.kind == NodeKind::PendingCall) {
        if (accepts_from(children, move->to)) tree.push_back(move->from * width_ + accepted_);
      } else {
        for (const uint32_t pair : row(children, move->to)) {
          if (pair % width_ == accepted_) continue;
          for (const Transition& exit : outgoing_.popping(pair % width_, move->symbol)) {
            guards_.budget().spend(10);
            if (alphabets_.back().reads(exit, letter.index)) tree.push_back(move->from * width_ + exit.to);
          }
        }
      }
    }
    if (letter.kind == NodeKind::StrayReturn && !tree.empty()) tree.push_back(kNone);
    sort_unique(tree);
  }

  void append(WordSpan left, WordSpan tree, Words& hedge) const {
    if (tree.empty()) return;
    for (const uint32_t pair : tree.back() == kNone ? row(left, top_) : left) {
      for (const uint32_t step : row(tree, pair % width_)) hedge.push_back(pair - pair % width_ + step % width_);
    }
    guards_.budget().spend(10 * (left.size() + hedge.size()));
    sort_unique(hedge);
  }

  const NestedAutomaton& automaton_;
  Guards& guards_;
  Outgoing outgoing_;
  uint32_t top_;
  uint32_t accepted_;
  uint32_t width_;
  std::vector<Alphabet> alphabets_;
  std::vector<Letter> letters_;
  HedgeRules rules_;
};

}  // namespace

HedgeAutomaton summarize(const NestedAutomaton& automaton, Guards& guards) {
  return Summarizer(automaton, guards).run();
}

}  // namespace nwp::passes
