#include "passes/logic/labelling.h"

namespace nwp::passes {

using namespace ir;

namespace {

uint32_t first_argument(uint32_t first, uint32_t /*second*/) { return first; }
uint32_t second_argument(uint32_t /*first*/, uint32_t second) { return second; }

// A surrounding is the state of the reversed pattern after the part of the axis that lies outside the subtree.
void follow_order(Labelling& labelling, Axis axis, const WordAutomaton& words, Budget& budget) {
  const auto monoid = std::make_shared<const TransitionMonoid>(words, budget);
  const auto advance = [monoid](uint32_t surrounding, uint32_t summary) { return monoid->apply(summary, surrounding); };
  labelling.close = [monoid](uint32_t children, uint32_t letter) { return monoid->then(children, monoid->of(letter)); };
  labelling.append = [monoid, axis](uint32_t hedge, uint32_t tree) {
    return axis == Axis::LaterNode ? monoid->then(tree, hedge) : monoid->then(hedge, tree);
  };
  labelling.inside = first_argument;
  labelling.before = axis == Axis::LaterNode ? Labelling::Rule(advance) : first_argument;
  labelling.last = axis == Axis::LaterNode ? Labelling::Rule(first_argument) : advance;
}

}  // namespace

void summarize_by(Labelling& labelling, const std::shared_ptr<const HedgeAutomaton>& below) {
  labelling.letters = below->letters;
  labelling.close = [below](uint32_t children, uint32_t letter) { return below->close(children, letter); };
  labelling.append = [below](uint32_t hedge, uint32_t tree) { return below->append(hedge, tree); };
}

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
  const auto surrounding_is_state = [&] {
    labelling.hedge_surroundings = labelling.tree_surroundings = words->states();
    labelling.valuation = [words](uint32_t surrounding, uint32_t) { return words->accepting[surrounding] ? 1 : 0; };
    labelling.before = labelling.last = first_argument;
  };
  switch (selection.axis) {
    case Axis::Parent:  // a surrounding is whether the parent satisfies the selection
      labelling.hedge_surroundings = labelling.tree_surroundings = 2;
      labelling.top_surrounding = words->accepting[0] ? 1 : 0;
      labelling.valuation = labelling.before = labelling.last = first_argument;
      labelling.inside = [words](uint32_t, uint32_t letter) {
        return words->accepting[words->next(0, letter)] ? 1 : 0;
      };
      break;
    case Axis::Ancestor:  // the state after the ancestors, from the root down
      surrounding_is_state();
      labelling.inside = step;
      break;
    case Axis::LaterSibling:  // the state after the later siblings, from the last back; a tree's summary is its letter
      surrounding_is_state();
      labelling.close = second_argument;
      labelling.before = step;
      break;
    case Axis::EarlierSibling:  // here the state is a hedge's summary, and a tree is told only whether it accepts
      labelling.tree_surroundings = 2;
      labelling.close = second_argument;
      labelling.append = step;
      labelling.valuation = first_argument;
      labelling.last = [words](uint32_t, uint32_t state) { return words->accepting[state] ? 1 : 0; };
      break;
    case Axis::LaterNode:
    case Axis::EarlierNode:
      surrounding_is_state();
      follow_order(labelling, selection.axis, *words, algebra.budget());
      break;
    case Axis::Node:
    case Axis::Root:
      throw std::logic_error("a selection that is the same at every node needs no labelling");
    case Axis::Child:
    case Axis::Descendant: {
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

}  // namespace nwp::passes
