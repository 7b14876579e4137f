#include <cassert>

#include "passes/hedge/explore.h"
#include "passes/logic/labelling.h"

// Rids an automaton of a track. The automaton reads bottom up, but the track's value at a node may depend on what lies
// outside the node's subtree, which has not been read. The labelling boils all that down to one of a few surroundings.
// So the new automaton runs the old one once for each surrounding that the subtree might turn out to have:
//
//   t = some ancestor["a"]       surroundings: 0 no "a" above, 1 an "a" above
//   the state of a subtree       (summary, old state if its surrounding is 0, old state if it is 1)
//   closing a node "a"           both entries take the children's entry for 1; the node itself has t = 0 or t = 1
//
// Hedges and trees each have their own surroundings, and a *valuation* is the tracks' bits at one node (labelling.h).
// At the top of the trace the surrounding is known, and that entry gives the outcome. The invariant: entry s of a hedge
// or a tree is the old automaton's state on it, with each track set as the labelling says under surrounding s; and a
// summary is the same whatever the surrounding.
namespace nwp::passes {

using namespace ir;

namespace {

// What a rule makes of every surrounding, for each summary.
class SurroundingMaps {
 public:
  SurroundingMaps(const Labelling::Rule& rule, uint32_t surroundings, Budget& budget)
      : rule_(rule), surroundings_(surroundings), budget_(budget) {}

  const Words& operator[](uint32_t summary) {
    while (maps_.size() <= summary) {
      budget_.hold(uint64_t{4} * surroundings_ * maps_.size());
      Words& map = maps_.emplace_back(surroundings_);
      for (uint32_t surrounding = 0; surrounding < surroundings_; ++surrounding)
        map[surrounding] = rule_(surrounding, maps_.size() - 1);
    }
    return maps_[summary];
  }

 private:
  const Labelling::Rule& rule_;
  uint32_t surroundings_;
  Budget& budget_;
  std::vector<Words> maps_;
};

// A view of the integers that make up a state of the new automaton.
struct NewState {
  WordSpan words;

  uint32_t summary() const { return words[0]; }
  uint32_t old_state_under(uint32_t surrounding) const { return words[1 + surrounding]; }
};

class Substitution {
 public:
  Substitution(const HedgeAutomaton& old, const Labelling& labelling, Guards& guards)
      : old_(old),
        labelling_(labelling),
        guards_(guards),
        letters_(new_letters()),
        befores_(labelling.before, labelling.hedge_surroundings, guards.budget()),
        lasts_(labelling.last, labelling.hedge_surroundings, guards.budget()) {}

  HedgeAutomaton automaton() {
    HedgeRules rules{.letters = guards_of(letters_), .empty = Words(1 + labelling_.hedge_surroundings)};
    rules.close = [&](WordSpan children, uint32_t letter, Words& tree) { close({children}, letter, tree); };
    rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) { append({left}, {tree}, hedge); };
    rules.outcome = [&](WordSpan hedge) { return outcome({hedge}); };
    return explore(rules, guards_);
  }

 private:
  // A new letter asks about no track. Under each valuation, it is one old letter and one of the labelling's.
  std::vector<Cell> new_letters() const {
    std::vector<std::vector<Guard>> partitions;
    for (const std::vector<bool>& valuation : labelling_.valuations) {
      partitions.push_back(with_tracks(old_.letters, labelling_.tracks, valuation, guards_));
      partitions.push_back(with_tracks(labelling_.letters, labelling_.tracks, valuation, guards_));
    }
    return refine(guards_, partitions);
  }
  uint32_t old_letter(uint32_t letter, uint32_t valuation) const { return letters_[letter].parts[2 * valuation]; }
  uint32_t labelling_letter(uint32_t letter, uint32_t valuation) const {
    return letters_[letter].parts[2 * valuation + 1];
  }

  void close(NewState children, uint32_t letter, Words& tree) const {
    guards_.budget().spend(3 * labelling_.tree_surroundings);
    // A labelling's letters ask about its own tracks only if it is recursive, and then it has one surrounding.
    const uint32_t own_letter = labelling_letter(letter, labelling_.valuation(0, children.summary()));
    tree.push_back(labelling_.close(children.summary(), own_letter));
    if (tree[0] == labelling_.impossible) return tree.resize(1 + labelling_.tree_surroundings);
    for (uint32_t surrounding = 0; surrounding < labelling_.tree_surroundings; ++surrounding) {
      const uint32_t valuation = labelling_.valuation(surrounding, children.summary());
      assert(labelling_letter(letter, valuation) == own_letter);
      const uint32_t old_children = children.old_state_under(labelling_.inside(surrounding, own_letter));
      tree.push_back(old_.close(old_children, old_letter(letter, valuation)));
    }
  }

  // Each surrounding of the longer hedge gives one to the hedge before the tree, and one to the tree.
  void append(NewState left, NewState tree, Words& hedge) {
    guards_.budget().spend(labelling_.hedge_surroundings / 2);
    hedge.resize(left.words.size());
    hedge[0] = labelling_.append(left.summary(), tree.summary());
    if (hedge[0] == labelling_.impossible) return;
    const Words& of_left = befores_[tree.summary()];
    const Words& of_tree = lasts_[left.summary()];
    // The table is copied into the lambda so that this loop, the compiler's hottest, keeps it in registers.
    std::ranges::transform(
        of_left, of_tree, hedge.begin() + 1,
        [left, tree, table = old_.appended.data(), trees = old_.trees](uint32_t one, uint32_t other) {
          return table[size_t{left.old_state_under(one)} * trees + tree.old_state_under(other)];
        });
  }

  Outcome outcome(NewState trace) const {
    return labelling_.fits_top(trace.summary()) ? old_.outcomes[trace.old_state_under(labelling_.top_surrounding)]
                                                : kNoOutcome;
  }

  const HedgeAutomaton& old_;
  const Labelling& labelling_;
  Guards& guards_;
  std::vector<Cell> letters_;
  SurroundingMaps befores_;
  SurroundingMaps lasts_;
};

}  // namespace

HedgeAutomaton substitute(const HedgeAutomaton& automaton, const Labelling& labelling, Guards& guards) {
  return Substitution(automaton, labelling, guards).automaton();
}

}  // namespace nwp::passes
