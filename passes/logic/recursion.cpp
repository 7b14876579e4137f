#include "passes/logic/recursion.h"

#include <set>
#include <utility>

#include "passes/tree/operations.h"
#include "passes/tree/to_hedge.h"

namespace nwp::passes {

using namespace ir;

namespace {

constexpr size_t kMostMultiplied = 3;

HedgeAutomaton reader_below(const Selection& selection, Guards& guards) {
  return forest_reader(reader_of(selection, guards), selection.axis == Axis::Descendant, guards);
}

// The forests in which `track` is right at every node.
TreeAutomaton checked_track(const Selection& selection, uint32_t track, Guards& guards) {
  const HedgeAutomaton below = reader_below(selection, guards);
  TreeAutomaton result{.leaves = {0}, .roots = std::vector<bool>(below.hedges(), true)};
  guards.budget().hold(sizeof(TreeAutomaton::Rule) * below.hedges() * below.closed.size());
  for (uint32_t children = 0; children < below.hedges(); ++children) {
    const Guard right = guards.same(guards.track(track), below.outcomes[children] == kHolds ? kAlways : kNever);
    for (uint32_t letter = 0; letter < below.letters.size(); ++letter) {
      const Guard guard = guards.both(below.letters[letter], right);
      for (uint32_t left = 0; left < below.hedges(); ++left) {
        result.rules.push_back({below.append(left, below.close(children, letter)), guard, left, children});
      }
    }
  }
  return result;
}

// A hedge state holds one of each selection's reader, and so gives every track its value at the hedge's parent.
class RecursionSearch {
 public:
  RecursionSearch(const std::vector<Selection>& selections, const Words& tracks, Guards& guards)
      : guards_(guards), budget_(guards.budget()), labelling_{.tracks = tracks, .valuations = {}} {
    readers_.reserve(selections.size());
    for (const Selection& selection : selections) readers_.push_back(reader_below(selection, guards));
  }

  Labelling run() {
    // A new valuation can split letters. The search then starts again, with what it has learnt of the others.
    HedgeAutomaton below;
    while (!search(below)) continue;
    summarize_by(labelling_, std::make_shared<const HedgeAutomaton>(std::move(below)));
    labelling_.valuation = [valuations = valuation_of_](uint32_t, uint32_t children) { return valuations[children]; };
    return std::move(labelling_);
  }

 private:
  bool search(HedgeAutomaton& below) {
    below = {.letters = letters_};
    valuation_of_.clear();
    Interner hedges(budget_);
    Interner trees(budget_);
    std::vector<Words> rows;
    Words key(readers_.size());
    hedges.intern(key);
    for (uint32_t trees_before = kNone; std::exchange(trees_before, trees.size()) != trees.size();) {
      for (uint32_t hedge = 0; hedge < hedges.size(); ++hedge) {
        const Words left = hedges.copy(hedge);
        if (hedge == rows.size()) {
          rows.emplace_back();
          const uint32_t valuation = valuation_of_.emplace_back(valuation_above(left));
          if (letters_.size() != below.letters.size()) return false;
          for (const Words& own_letters : letters_under(valuation)) {
            for (size_t at = 0; at < key.size(); ++at) key[at] = readers_[at].close(left[at], own_letters[at]);
            below.closed.push_back(trees.intern(key));
          }
        }
        budget_.hold(uint64_t{24} * hedges.size() * (trees.size() + letters_.size()));
        for (uint32_t tree = rows[hedge].size(); tree < trees.size(); ++tree) {
          budget_.spend(key.size());
          for (size_t at = 0; at < key.size(); ++at) key[at] = readers_[at].append(left[at], trees[tree][at]);
          rows[hedge].push_back(hedges.intern(key));
        }
      }
    }
    below.trees = trees.size();
    below.outcomes.resize(hedges.size());
    for (const Words& row : rows) below.appended.insert(below.appended.end(), row.begin(), row.end());
    return true;
  }

  uint32_t valuation_above(const Words& children) {
    std::vector<bool> valuation(readers_.size());
    for (size_t at = 0; at < readers_.size(); ++at) valuation[at] = readers_[at].outcomes[children[at]] == kHolds;
    const auto [known, added] = valuation_ids_.try_emplace(valuation, valuation_ids_.size());
    if (!added) return known->second;
    labelling_.valuations.push_back(valuation);
    std::vector<std::vector<Guard>>& partitions = partitions_.emplace_back();
    for (const HedgeAutomaton& reader : readers_) {
      partitions.push_back(with_tracks(reader.letters, labelling_.tracks, valuation, guards_));
      if (!applied_.insert(partitions.back()).second) continue;
      letters_ = guards_of(refine(guards_, std::array{letters_, partitions.back()}));
    }
    return known->second;
  }

  // For each letter, the letter of each reader.
  std::vector<Words> letters_under(uint32_t valuation) {
    std::vector<Words> result(letters_.size());
    for (const std::vector<Guard>& partition : partitions_[valuation]) {
      Words& parts = parts_[partition];
      if (parts.size() != letters_.size()) {
        parts.clear();
        for (const Cell& cell : refine(guards_, std::array{letters_, partition})) parts.push_back(cell.parts[1]);
      }
      budget_.spend(40 + 2 * parts.size());
      for (size_t letter = 0; letter < result.size(); ++letter) result[letter].push_back(parts[letter]);
    }
    return result;
  }

  Guards& guards_;
  Budget& budget_;
  Labelling labelling_;
  std::vector<HedgeAutomaton> readers_;
  std::vector<Guard> letters_{kAlways};  // free of the tracks; they refine every partition that is applied
  Words valuation_of_;
  std::map<std::vector<bool>, uint32_t> valuation_ids_;
  std::vector<std::vector<std::vector<Guard>>> partitions_;  // by valuation and reader
  std::set<std::vector<Guard>> applied_;
  std::map<std::vector<Guard>, Words> parts_;  // of a partition, for each letter
};

// The product of the tree automata that each accept the forests in which one track is right at every node.
Labelling labelling_by_product(const std::vector<Selection>& selections, const Words& tracks, Guards& guards) {
  TreeAutomaton all_right = checked_track(selections[0], tracks[0], guards);
  for (size_t at = 1; at < selections.size(); ++at) {
    all_right = product(all_right, checked_track(selections[at], tracks[at], guards), guards);
  }
  const auto below = std::make_shared<const HedgeAutomaton>(to_hedge(all_right, guards));

  // Children that are labelled rightly leave their parent exactly one valuation that keeps the forest accepted.
  Labelling labelling{.tracks = tracks, .valuations = {}};
  Words valuation_of(below->hedges());
  for (uint32_t children = 0; children < below->hedges(); ++children) {
    for (uint32_t letter = 0; letter < below->letters.size(); ++letter) {
      if (below->outcomes[below->append(0, below->close(children, letter))] != kHolds) continue;
      std::vector<bool> valuation;
      for (const uint32_t track : tracks)
        valuation.push_back(guards.overlap(below->letters[letter], guards.track(track)));
      valuation_of[children] = std::ranges::find(labelling.valuations, valuation) - labelling.valuations.begin();
      if (valuation_of[children] == labelling.valuations.size()) labelling.valuations.push_back(valuation);
      break;
    }
  }
  summarize_by(labelling, below);
  labelling.valuation = [valuation_of](uint32_t, uint32_t children) { return valuation_of[children]; };
  return labelling;
}

// The same product, built from the leaves up with all tracks at once. Taken two at a time, the automata of a large
// schema leave the other tracks free, and have states for all that those could be.
Labelling labelling_by_search(const std::vector<Selection>& selections, const Words& tracks, Guards& guards) {
  return RecursionSearch(selections, tracks, guards).run();
}

}  // namespace

Labelling labelling_of(const std::vector<Selection>& selections, const Words& tracks, Guards& guards) {
  return (selections.size() <= kMostMultiplied ? labelling_by_product : labelling_by_search)(selections, tracks,
                                                                                             guards);
}

}  // namespace nwp::passes
