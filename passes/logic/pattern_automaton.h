#pragma once

#include "passes/logic/translator.h"

namespace nwp::passes {

// A selection on the node or root axis as a nondeterministic automaton, in size linear in its pattern.
ir::NestedAutomaton pattern_automaton(ir::FormulaId selection, Translator& translator);

}  // namespace nwp::passes
