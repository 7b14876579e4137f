#pragma once

#include "passes/logic/labelling.h"

// Recursive definitions: selections on the child and descendant axes whose guards ask about each other's tracks.
namespace nwp::passes {

// The product of the tree automata that each accept the forests in which one track is right at every node.
Labelling labelling_by_product(const std::vector<Selection>& selections, const ir::Words& tracks, ir::Guards& guards);

// The same product, built from the leaves up with all tracks at once. Taken two at a time, the automata of a large
// schema leave the other tracks free, and have states for all that those could be.
Labelling labelling_by_search(const std::vector<Selection>& selections, const ir::Words& tracks, ir::Guards& guards);

// Whichever suits the size of the group.
Labelling labelling_of(const std::vector<Selection>& selections, const ir::Words& tracks, ir::Guards& guards);

}  // namespace nwp::passes
