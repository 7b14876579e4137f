#pragma once

#include "ir/trace.h"
#include "passes/logic/translator.h"

namespace nwp::passes {

// A closed formula, or its negation.
struct Demand {
  ir::FormulaId formula;
  bool holds = true;
  friend auto operator<=>(const Demand&, const Demand&) = default;
};

// The traces that one automaton accepts and another rejects.
struct Difference {
  ir::NestedAutomaton wanted;
  ir::NestedAutomaton unwanted;
};

// Whether the formula is a Boolean combination with a part that is naturally nondeterministic: an explicit automaton,
// a pattern over the whole trace, or a large count of its nodes.
bool has_nondeterministic_part(const ir::Formulas& formulas, ir::FormulaId formula);

// Writes Boolean combinations as unions of differences, without determinizing their nondeterministic parts.
class Goals {
 public:
  explicit Goals(Translator& translator) : translator_(translator) {}

  // The traces that meet all the demands. The number of differences can be exponential in the size of the formulas.
  std::vector<Difference> differences(const std::vector<Demand>& demands);
  // A nondeterministic part as it is, and any other formula as a deterministic automaton.
  const ir::NestedAutomaton& automaton(Demand part);
  // Whether a trace meets the demand, by membership in the parts.
  bool meets(const ir::Trace& trace, Demand demand);

 private:
  using Clause = std::vector<Demand>;

  const std::vector<Clause>& clauses(Demand demand);
  std::vector<Clause> all_of(const std::vector<Demand>& demands);
  bool is_part(ir::FormulaId formula) const;
  bool can_complement(ir::FormulaId part);

  Translator& translator_;
  std::map<Demand, std::vector<Clause>> clauses_;
  std::map<Demand, ir::NestedAutomaton> automata_;
};

// The assumptions, and then `more`.
std::vector<Demand> assuming(const ir::Specification& specification, std::initializer_list<Demand> more);

}  // namespace nwp::passes
