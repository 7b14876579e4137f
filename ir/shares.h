#pragma once

// Each try of an analysis has an allowance of its own, which is a share of the budget. This is the whole table, in the
// order of the tries. A try that has no share here gets all of the budget.
namespace nwp::ir::share {

// Monitoring a formula (passes/monitor/judges.cpp):
//   1. If it relates values: the engine for values, with automata for the plain operands of its connectives.
//   2. If it has pieces: steps 3 to 5 for the whole, with kWhole. If that fails or leaves no contexts, all of this for
//      each operand, or step 5 for each clause.
//   3. If it has a nondeterministic part, such as an `automaton` or a large count: a deterministic machine, with
//   kFirstTry.
//   4. If so: the nondeterministic engine.
//   5. A deterministic machine.
//   6. The engine for values, which takes anything.
inline constexpr double kWhole = 0.1;
inline constexpr double kFirstTry = 0.05;

// The machines that only reports need (passes/monitor/plan.cpp). Without one, a report says less.
inline constexpr double kOffenders = 0.4;
inline constexpr double kOffendersOfAllClauses = 0.1;  // failing that, kOffenders for each
inline constexpr double kTally = 0.15;
inline constexpr double kTallyOfTooLarge = 0.01;  // the rule's own machine has passed the budget
inline constexpr double kContextsOfQuery = 0.25;  // of the query's own share

// Ridding an automaton of its tracks (passes/logic/translator.cpp): ungated, then gated, then ungated with the rest.
// Gating costs a monitor some work at each node, so it is tried only where a formula is not small without it.
inline constexpr double kUngated = 0.003;
inline constexpr double kGated = 0.1;

// An explicit automaton (the same file). Trimming is a help and not a need, and one that does not determinize soon has
// another engine to go to.
inline constexpr double kTrimming = 0.005;
inline constexpr double kDeterminization = 0.05;

// A pattern (ir/word_automaton.cpp): subsets forwards, then backwards, each with this; then forwards with the rest.
inline constexpr double kSubsets = 0.01;

// What a call leaves possible for its return (ir/guards/projection.cpp): test points, with this; then the solver's own
// elimination. Values with quotients in them can make hard questions.
inline constexpr double kTestPoints = 0.02;

// A test that generated code works out for the engine for values (passes/values/compile.cpp). Past this, the engine
// does it.
inline constexpr double kNativeTest = 0.01;

// A proof with a nondeterministic part (passes/proof/prover.cpp): antichains and then the product, each with this; then
// the same with all. Each is quick on some formulas and hopeless on others.
inline constexpr double kShortProof = 0.02;

// A search on behalf of a warning, which is worth less time than a claim (passes/check.cpp).
inline constexpr double kWarning = 0.1;

}  // namespace nwp::ir::share
