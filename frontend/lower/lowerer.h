#pragma once

#include <map>
#include <optional>
#include <vector>

#include "frontend/compilation.h"
#include "frontend/dependencies.h"
#include "frontend/functions.h"
#include "frontend/lower/builder.h"

namespace nwp::frontend {

// Checks and lowers in one walk, since much of what can be wrong (a divisor, a regular expression, a count) shows only
// once names are expanded. Needs resolved names; gives `Compilation::lowered` and the sort of each `let`.
//
// Definitions are lowered after those that they use, so only calls with arguments nest. Whatever fails is reported
// once and becomes a failed Meaning, which raises no further errors.
class Lowerer {
 public:
  explicit Lowerer(Compilation& program);

  void lower_program();

 private:
  using Kind = Expression::Kind;
  using Op = ir::Formula::Op;

  // items.cpp
  void lower_definitions();
  void lower_definition(SymbolId symbol);
  void lower_item(const Item& item, bool applies);
  Meaning closed_formula(const Expression& body, std::string_view where);
  void add_assumption(Span span, ir::FormulaId formula);
  void check_assumptions();
  void check_keys();
  void check_attributes_are_read();

  // recursion.cpp
  void lower_cycle(const Component& cycle, const Graph& uses);
  bool check_cycle_members(const Component& cycle, const Graph& uses);
  void check_cycle_axes(const std::vector<SymbolId>& members, uint32_t first_index);
  void report_cycle(SymbolId symbol, std::string_view how);

  // automata.cpp
  void lower_automaton(const Item& item);
  Meaning guard(const Transition& transition);

  // tests.cpp
  RuleTest lower_test(const Item& item);
  void add_step(const Step& step, bool in_block, ir::Trace& trace);
  void assign(const Assignment& assignment, ir::Event& event);

  // formulas.cpp
  Meaning lower(const Expression& expression);
  Meaning lower_by_kind(const Expression& expression);
  Meaning formula(const Expression& expression);
  Meaning as_formula(const Meaning& value, Span span);
  Meaning connective(const Expression& expression);
  void check_bare_strings(const Expression& disjunction);
  bool compares_other_field(const Expression& expression);
  Meaning node_kind(const Expression& expression);
  Meaning presence(const Expression& expression);
  Meaning comparison(const Expression& expression);
  Meaning compared(ir::Relation relation, const Meaning& left, const Meaning& right, Origin origin);
  Meaning membership(const Expression& expression);
  Meaning text_test(const Expression& expression);

  // values.cpp
  Meaning number(const Expression& literal);
  Meaning unary(const Expression& expression);
  Meaning arithmetic(const Expression& expression);
  Meaning shift(const Expression& expression, ir::Term::Op op, const Meaning& left, const Meaning& right);
  Meaning scale(const Expression& expression, ir::Term::Op op, Meaning left, Meaning right);
  Meaning float_arithmetic(const Expression& expression, const Meaning& left, const Meaning& right);
  Meaning apply(ir::Term::Op op, const Meaning& left, const Meaning& right, Span span);
  Meaning convert(const Meaning& value, Sort sort, Span span);
  bool unify(Meaning& left, Meaning& right, const Expression& operation, const Expression& right_operand);
  Meaning constant(const Expression& expression, Sort sort, std::string_view role);
  Meaning refuse_operand(const Expression& operation, Sort sort);

  // selections.cpp
  Meaning selection(const Expression& expression);
  Meaning filter(const Expression& selected);
  Meaning named_body(const Expression& quantifier);
  Meaning value_quantifier(const Expression& expression);
  Meaning bounds(const Expression& quantifier, ir::Formula& result);
  Meaning read_along(ir::Axis axis, Meaning inside, Span span);
  ir::PatternId pattern(const Expression& expression, Meaning& traits);
  ir::Pattern repeat(const Expression& expression, Meaning& traits);
  uint32_t count(const Expression& expression, Meaning& traits);

  // functions.cpp
  Meaning function(const Expression& call, const Function& callee);
  Meaning total(const Expression& call, const Function& callee);
  Meaning conversion(const Expression& call, const Function& callee);
  Meaning rewriting(const Expression& call, const Function& callee);
  Meaning refuse_argument(const Expression& call, size_t position, Sort sort, std::string_view wanted);

  // references.cpp
  Meaning reference(const Expression& expression);
  Meaning undotted(const Expression& expression);
  Meaning dotted(const Expression& expression);
  Meaning at_named_node(const Meaning& read, const Expression& expression);
  Meaning at_neighbour(const Meaning& read, const Expression& expression);
  std::optional<ir::TermId> with_neighbours_slots(ir::TermId id, ir::Source source);
  SymbolId field_named(const Expression& expression);
  Meaning field(SymbolId symbol, ir::Source source, Span span);
  Meaning built_in_field(SymbolId built_in, ir::Source source, Span span);
  ir::FieldId field_id(const Symbol& symbol);
  Meaning call(const Expression& expression);
  Meaning argument(const Expression& expression, const Symbol& parameter);
  Meaning expand(const Expression& expression, std::vector<Meaning> arguments);

  uint32_t new_variable();

  // Inside a call, the fault is reported at the outermost one: the `let` on its own was sound, so its arguments are
  // not.
  Meaning fail(Span span, std::string message, std::string detail = {});
  Origin origin(Span span) const;
  Origin implied(Span span) const;
  static std::string described(Sort sort);  // "an int", "a formula"

  struct FieldPlaces {
    Span declaration;
    std::optional<Span> use;  // in the main file
  };
  using CallKey = std::pair<std::pair<SymbolId, bool>, std::vector<decltype(Meaning().identity())>>;

  Compilation& program_;
  ir::Specification& specification_;
  Builder build_;
  std::vector<std::optional<Meaning>> meanings_;  // of each symbol that has been lowered
  std::map<std::pair<std::string, Sort>, ir::FieldId> field_ids_;
  std::vector<FieldPlaces> field_places_;
  std::map<CallKey, Meaning> expansions_;
  std::vector<bool> variable_is_used_;  // for each binder that has been lowered

  std::vector<Meaning> arguments_;        // of the `let` whose body is being lowered
  std::vector<const Expression*> calls_;  // that are being expanded, outermost first
  bool call_failed_ = false;
  bool on_placeholders_ = false;
  uint32_t depth_ = 0;
  uint32_t expansion_steps_ = 0;
};

}  // namespace nwp::frontend
