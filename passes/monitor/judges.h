#pragma once

#include "ir/plan.h"
#include "ir/traits.h"
#include "passes/logic/goal.h"

namespace nwp::passes {

// `General` puts every property on the engine for values, with none of its keys and short cuts.
enum class Engine : uint8_t { Automatic, Deterministic, Nondeterministic, General };

// Finds for a formula the best judge that the budget allows. ir/shares.h has the order of the tries.
class JudgeChooser {
 public:
  JudgeChooser(Translator& translator, Engine engine);

  // For a closed formula, on the traces that meet the assumptions.
  ir::MachinePlan judge(ir::FormulaId formula);
  // Together these judge the assumptions.
  const std::vector<ir::MachinePlan>& judges_of_assumptions();

  // The assumptions that automata take into account, and then `more`.
  std::vector<Demand> assumed(std::initializer_list<Demand> more);
  ir::Machine with_contexts(ir::Machine machine, double portion);
  Goals& goals() { return goals_; }

 private:
  // With no formula, these are about the assumptions themselves. They throw ir::TooLarge.
  ir::MachinePlan whole(std::optional<ir::FormulaId> formula, double portion);
  std::optional<ir::MachinePlan> with_nondeterministic_part(std::optional<ir::FormulaId> formula, double portion);
  ir::HedgeAutomaton deterministic(std::optional<ir::FormulaId> formula);
  ir::LazyMachine nondeterministic(std::optional<ir::FormulaId> formula);

  ir::MachinePlan by_automata(ir::FormulaId formula);
  ir::Combination in_pieces(ir::FormulaId formula);
  ir::HedgeAutomaton under_assumptions(ir::HedgeAutomaton own);

  Translator& translator_;
  const ir::Specification& specification_;
  ir::TraitTable traits_;
  Goals goals_;
  Engine engine_;
  std::vector<ir::FormulaId> plain_assumptions_;
  std::optional<std::vector<ir::MachinePlan>> judges_of_assumptions_;
};

// The formulas that can be judged one by one in the place of this one.
std::vector<ir::FormulaId> pieces_of(const ir::Formulas& formulas, ir::FormulaId id);

// Why the judge's verdicts may come later than its formula allows, or nothing.
std::optional<std::string> lateness(const ir::MachinePlan& judge);

}  // namespace nwp::passes
