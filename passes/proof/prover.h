#pragma once

#include "ir/sketch.h"
#include "ir/traits.h"
#include "passes/logic/goal.h"

namespace nwp::passes {

// What a search for a trace came to.
struct Search {
  enum class Result : uint8_t { Found, None, Unknown };
  Result result = Result::Unknown;
  ir::Trace trace;     // it has been replayed, and meets the demands
  std::string reason;  // why the result is unknown
  std::optional<ir::Span> span;
  std::vector<Demand> needed;  // with None: those of the `further` demands that were taken into account

  bool found() const { return result == Result::Found; }
  bool impossible() const { return result == Result::None; }
};

// Finds traces that meet closed formulas of one specification, or proves that there are none.
class Prover {
 public:
  Prover(ir::Specification specification, ir::Budget& budget);

  // Has an allowance of its own: `portion` of the budget. A demand in `further` is built into the automaton only once a
  // trace has failed it, since the product of a whole policy is seldom small and seldom needed.
  Search find(std::vector<Demand> demands, const std::vector<Demand>& further = {}, double portion = 1);

  // Only the product is sure to give a shortest trace. This gives it the first try even where antichains are quicker.
  void prefer_shortest() { prefers_shortest_ = true; }

  bool is_plain(ir::FormulaId formula) { return traits_[formula].plain; }
  const ir::Specification& specification() const { return specification_; }
  Translator& translator() { return translator_; }
  Goals& goals() { return goals_; }

 private:
  Search find_by_automata(std::vector<Demand> demands, const std::vector<Demand>& further, double portion);
  Search find_real(const std::vector<Demand>& demands, double portion);
  std::optional<ir::Sketch> find_sketch(const std::vector<Demand>& demands, double portion);
  std::optional<ir::Sketch> by_product(const std::vector<Demand>& demands);
  std::optional<ir::Sketch> by_antichains(const std::vector<Demand>& demands);

  ir::Specification specification_;
  std::multimap<ir::FieldId, ir::FormulaId> neighbour_facts_;
  ir::TraitTable traits_;
  Translator translator_;
  Goals goals_;
  bool prefers_shortest_ = false;
};

}  // namespace nwp::passes
