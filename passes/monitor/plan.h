#pragma once

#include "ir/diagnostic.h"
#include "ir/plan.h"
#include "passes/logic/goal.h"

namespace nwp::passes {

enum class Engine : uint8_t { Automatic, Deterministic, Nondeterministic };

// Decides how each property is monitored. Every analysis has an allowance of its own.
class Planner {
 public:
  Planner(Translator& translator, Engine engine) : translator_(translator), goals_(translator), engine_(engine) {}

  // Errors and warnings go to `diagnostics`. Without `explains`, the plan has no machines that only reports need.
  ir::Plan plan(bool explains, std::vector<ir::Diagnostic>& diagnostics);

  // Judges a closed formula on the traces that meet the assumptions, or with no formula, the assumptions themselves.
  // Throws ir::TooLarge.
  ir::MachinePlan judge(std::optional<ir::FormulaId> formula);

  Goals& goals() { return goals_; }

 private:
  // The automaton inside a deterministic judge.
  ir::HedgeAutomaton automaton(std::optional<ir::FormulaId> formula);
  ir::HedgeAutomaton under_assumptions(ir::HedgeAutomaton automaton);
  ir::MachinePlan whole(std::optional<ir::FormulaId> formula, double share);
  ir::Combination in_pieces(ir::FormulaId formula);
  ir::Machine with_contexts(ir::Machine machine, double share);
  ir::LazyMachine nondeterministic(std::optional<ir::FormulaId> formula);
  std::optional<ir::Machine> query(double share, const std::function<std::vector<ir::Guard>()>& cases);
  ir::PropertyPlan describe(const ir::Property& property, ir::MachinePlan judge) const;
  void add_offenders(const ir::Property& property, ir::PropertyPlan& plan);
  void add_queries(const ir::Property& property, ir::PropertyPlan& plan, std::vector<ir::Diagnostic>& diagnostics);

  Translator& translator_;
  Goals goals_;
  Engine engine_;
};

// The error for an analysis that passed its budget. `otherwise` is its place if no subformula has the blame.
ir::Diagnostic too_large(const ir::TooLarge& error, ir::Span otherwise, const std::string& subject);

// Why the judge's verdicts may come late, or nothing.
std::optional<std::string> lateness(const ir::MachinePlan& judge);

}  // namespace nwp::passes
