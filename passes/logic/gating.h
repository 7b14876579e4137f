#pragma once

#include <optional>

#include "passes/logic/labelling.h"

// A single-entry automaton reads children without knowing their parent, so it follows what every kind of parent would
// ask of them at once: the product of the content models of a schema. Gating makes that their sum. The children's
// letters say, through `parent.` fields, whether their parent asks, and a forest in which that is untrue has no
// outcome.
namespace nwp::passes {

// Like `labelling_of`, for the child axis, but the track is right only at nodes where it can matter to `automaton`.
// Nothing if a node's own fields never rule that out.
std::optional<Labelling> gated_labelling(const ir::HedgeAutomaton& automaton, const Selection& selection,
                                         uint32_t track, ir::Guards& guards);

}  // namespace nwp::passes
