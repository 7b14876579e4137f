#include "passes/logic/labelling.h"

#include "passes/hedge/explore.h"

namespace nwp::passes {

using namespace ir;

namespace {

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

// What a rule makes of every context, for each summary.
class ContextMaps {
 public:
  ContextMaps(const Labelling::Rule& rule, uint32_t contexts, Budget& budget)
      : rule_(rule), contexts_(contexts), budget_(budget) {}

  const Words& operator[](uint32_t summary) {
    while (maps_.size() <= summary) {
      budget_.hold(uint64_t{4} * contexts_ * maps_.size());
      Words& map = maps_.emplace_back(contexts_);
      for (uint32_t context = 0; context < contexts_; ++context) map[context] = rule_(context, maps_.size() - 1);
    }
    return maps_[summary];
  }

 private:
  const Labelling::Rule& rule_;
  uint32_t contexts_;
  Budget& budget_;
  std::vector<Words> maps_;
};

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
    if (tree[0] == labelling.impossible) return tree.resize(1 + labelling.tree_contexts);
    for (uint32_t context = 0; context < labelling.tree_contexts; ++context) {
      const uint32_t valuation = labelling.valuation(context, children[0]);
      tree.push_back(automaton.close(children[1 + labelling.inside(context, own_letter)], parts[2 * valuation]));
    }
  };
  ContextMaps befores(labelling.before, labelling.hedge_contexts, guards.budget());
  ContextMaps lasts(labelling.last, labelling.hedge_contexts, guards.budget());
  rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) {
    guards.budget().spend(labelling.hedge_contexts / 2);
    hedge.resize(left.size());
    hedge[0] = labelling.append(left[0], tree[0]);
    if (hedge[0] == labelling.impossible) return;
    const Words& before = befores[tree[0]];
    const Words& last = lasts[left[0]];
    std::ranges::transform(
        before, last, hedge.begin() + 1,
        [&, table = automaton.appended.data(), trees = automaton.trees](uint32_t one, uint32_t other) {
          return table[size_t{left[1 + one]} * trees + tree[1 + other]];
        });
  };
  rules.outcome = [&](WordSpan hedge) {
    return labelling.fits_top(hedge[0]) ? automaton.outcomes[hedge[1 + labelling.top_context]] : kNoOutcome;
  };
  return explore(rules, guards);
}

}  // namespace nwp::passes
