#pragma once

// The automata library: symbolic nested-word and tree automata, their guards, and the operations on them.
// What these headers declare is supported. What they include in turn is installed only because they need it.
#include "ir/budget.h"
#include "ir/guards/algebra.h"
#include "ir/guards/guards.h"
#include "ir/guards/projection.h"
#include "ir/nested_automaton.h"
#include "ir/term.h"
#include "ir/trace.h"
#include "ir/tree_automaton.h"
#include "passes/nested/decide.h"
#include "passes/nested/operations.h"
#include "passes/nested/trim.h"
#include "passes/proof/realize.h"
#include "passes/tree/operations.h"
#include "passes/tree/tree_algebra.h"
