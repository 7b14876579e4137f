#include "passes/logic/labelling.h"

#include <memory>

#include "passes/hedge/explore.h"
#include "passes/tree/operations.h"
#include "passes/tree/to_hedge.h"

namespace nwp::passes {

using namespace ir;

namespace {

void summarize_by(Labelling& labelling, const std::shared_ptr<const HedgeAutomaton>& below) {
  labelling.letters = below->letters;
  labelling.close = [below](uint32_t children, uint32_t letter) { return below->close(children, letter); };
  labelling.append = [below](uint32_t hedge, uint32_t tree) { return below->append(hedge, tree); };
}

uint32_t first_argument(uint32_t first, uint32_t /*second*/) { return first; }
uint32_t second_argument(uint32_t /*first*/, uint32_t second) { return second; }

// A context is the state of the reversed pattern after the part of the axis that lies outside the subtree.
void follow_order(Labelling& labelling, Axis axis, const WordAutomaton& words, Budget& budget) {
  const auto monoid = std::make_shared<const TransitionMonoid>(words, budget);
  const auto advance = [monoid](uint32_t context, uint32_t summary) { return monoid->apply(summary, context); };
  labelling.close = [monoid](uint32_t children, uint32_t letter) { return monoid->then(children, monoid->of(letter)); };
  labelling.append = [monoid, axis](uint32_t hedge, uint32_t tree) {
    return axis == Axis::LaterNode ? monoid->then(tree, hedge) : monoid->then(hedge, tree);
  };
  labelling.inside = first_argument;
  labelling.before = axis == Axis::LaterNode ? Labelling::Rule(advance) : first_argument;
  labelling.last = axis == Axis::LaterNode ? Labelling::Rule(first_argument) : advance;
}

// The forests in which `track` is right at every node.
TreeAutomaton checked_track(const Selection& selection, uint32_t track, Guards& guards) {
  const HedgeAutomaton below = forest_reader(reader_of(selection, guards), selection.axis == Axis::Descendant, guards);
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

}  // namespace

std::vector<Guard> with_tracks(const std::vector<Guard>& letters, const Words& tracks,
                               const std::vector<bool>& valuation, Guards& guards) {
  const auto value = [&](uint32_t track) -> std::optional<Guard> {
    const auto found = std::ranges::find(tracks, track);
    if (found == tracks.end()) return std::nullopt;
    return valuation[found - tracks.begin()] ? kAlways : kNever;
  };
  std::vector<Guard> result;
  result.reserve(letters.size());
  for (const Guard letter : letters) result.push_back(guards.with_tracks(letter, value));
  return result;
}

Labelling labelling_of(const Selection& selection, uint32_t track, BooleanAlgebra& algebra) {
  const Reader reader = reader_of(selection, algebra);
  const auto words = std::make_shared<const WordAutomaton>(reader.automaton);
  const auto step = [words](uint32_t state, uint32_t letter) { return words->next(state, letter); };
  Labelling labelling{.tracks = {track}, .letters = reader.letters};
  const auto context_is_state = [&] {
    labelling.hedge_contexts = labelling.tree_contexts = words->states();
    labelling.valuation = [words](uint32_t context, uint32_t) { return words->accepting[context] ? 1 : 0; };
    labelling.before = labelling.last = first_argument;
  };
  switch (selection.axis) {
    case Axis::Parent:
      labelling.hedge_contexts = labelling.tree_contexts = 2;
      labelling.top_context = words->accepting[0] ? 1 : 0;
      labelling.valuation = labelling.before = labelling.last = first_argument;
      labelling.inside = [words](uint32_t, uint32_t letter) {
        return words->accepting[words->next(0, letter)] ? 1 : 0;
      };
      break;
    case Axis::Ancestor:
      context_is_state();
      labelling.inside = step;
      break;
    case Axis::LaterSibling:
      context_is_state();
      labelling.close = second_argument;
      labelling.before = step;
      break;
    case Axis::EarlierSibling:
      labelling.tree_contexts = 2;
      labelling.close = second_argument;
      labelling.append = step;
      labelling.valuation = first_argument;
      labelling.last = [words](uint32_t, uint32_t state) { return words->accepting[state] ? 1 : 0; };
      break;
    case Axis::LaterNode:
    case Axis::EarlierNode:
      context_is_state();
      follow_order(labelling, selection.axis, *words, algebra.budget());
      break;
    default: {
      const auto below =
          std::make_shared<const HedgeAutomaton>(forest_reader(reader, selection.axis == Axis::Descendant, algebra));
      summarize_by(labelling, below);
      labelling.valuation = [below](uint32_t, uint32_t children) {
        return below->outcomes[children] == kHolds ? 1 : 0;
      };
    }
  }
  return labelling;
}

Labelling labelling_of(const std::vector<Selection>& selections, const Words& tracks, Guards& guards) {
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

HedgeAutomaton substitute(const HedgeAutomaton& automaton, const Labelling& labelling, Guards& guards) {
  // Under each valuation, a new letter is one of the automaton's and one of the labelling's.
  std::vector<std::vector<Guard>> partitions;
  for (const std::vector<bool>& valuation : labelling.valuations) {
    partitions.push_back(with_tracks(automaton.letters, labelling.tracks, valuation, guards));
    partitions.push_back(with_tracks(labelling.letters, labelling.tracks, valuation, guards));
  }
  const std::vector<Cell> cells = refine(guards, partitions);

  // A state is its summary, and then a state of the automaton for each context.
  HedgeRules rules{.letters = guards_of(cells), .empty = Words(1 + labelling.hedge_contexts)};
  rules.close = [&](WordSpan children, uint32_t letter, Words& tree) {
    guards.budget().spend(3 * labelling.tree_contexts);
    const Words& parts = cells[letter].parts;
    const uint32_t own_letter = parts[2 * labelling.valuation(0, children[0]) + 1];
    tree.push_back(labelling.close(children[0], own_letter));
    for (uint32_t context = 0; context < labelling.tree_contexts; ++context) {
      const uint32_t valuation = labelling.valuation(context, children[0]);
      tree.push_back(automaton.close(children[1 + labelling.inside(context, own_letter)], parts[2 * valuation]));
    }
  };
  rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) {
    guards.budget().spend(2 * labelling.hedge_contexts);
    hedge.resize(left.size());
    hedge[0] = labelling.append(left[0], tree[0]);
    for (uint32_t context = 0; context < labelling.hedge_contexts; ++context) {
      hedge[1 + context] =
          automaton.append(left[1 + labelling.before(context, tree[0])], tree[1 + labelling.last(context, left[0])]);
    }
  };
  rules.outcome = [&](WordSpan hedge) { return automaton.outcomes[hedge[1 + labelling.top_context]]; };
  return explore(rules, guards);
}

}  // namespace nwp::passes
