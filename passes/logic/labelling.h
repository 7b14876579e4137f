#pragma once

#include <memory>

#include "ir/guards/guards.h"
#include "passes/logic/selection.h"

namespace nwp::passes {

// Works out the value of some tracks at every node, as an attribute grammar with finite attributes: a summary comes up
// from each hedge and tree, and a surrounding goes down into each. A summary of 0 is the empty hedge's.
struct Labelling {
  using Rule = std::function<uint32_t(uint32_t, uint32_t)>;

  ir::Words tracks;
  std::vector<std::vector<bool>> valuations{{false}, {true}};  // of the tracks
  std::vector<ir::Guard> letters;                              // they may ask about the tracks
  uint32_t hedge_surroundings = 1;
  uint32_t tree_surroundings = 1;
  uint32_t top_surrounding = 0;

  // Each rule gives 0 unless it is set.
  Rule close = none;      // (the children's summary, letter) -> the tree's summary
  Rule append = none;     // (a hedge's summary, a tree's) -> the longer hedge's
  Rule valuation = none;  // (a tree's surrounding, its children's summary) -> the valuation at its root
  Rule inside = none;     // (a tree's surrounding, its letter) -> its children's surrounding
  Rule before =
      none;  // (a hedge's surrounding, its last tree's summary) -> the surrounding of the hedge before that tree
  Rule last = none;  // (a hedge's surrounding, the summary before its last tree) -> that tree's surrounding

  // A forest with this summary anywhere, or one that fails the test at the top, is no trace's.
  uint32_t impossible = ir::kNone;
  std::function<bool(uint32_t)> fits_top = [](uint32_t /*summary*/) { return true; };

  static uint32_t none(uint32_t /*first*/, uint32_t /*second*/) { return 0; }
};

// The guards, where each of `tracks` has its value in `valuation`.
std::vector<ir::Guard> with_tracks(const std::vector<ir::Guard>& letters, const ir::Words& tracks,
                                   const std::vector<bool>& valuation, ir::Guards& guards);

// The track holds where the selection does. Requires an axis that depends on the current node.
Labelling labelling_of(const Selection& selection, uint32_t track, ir::BooleanAlgebra& algebra);

// Takes the letters and summaries from an automaton.
void summarize_by(Labelling& labelling, const std::shared_ptr<const ir::HedgeAutomaton>& below);

// The automaton that does on plain forests what `automaton` does on forests that carry the labelling's tracks. A state
// is a summary with a state of `automaton` for each surrounding, so no subset construction is needed.
ir::HedgeAutomaton substitute(const ir::HedgeAutomaton& automaton, const Labelling& labelling, ir::Guards& guards);

}  // namespace nwp::passes
