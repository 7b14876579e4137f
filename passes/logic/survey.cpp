#include "passes/logic/survey.h"

#include <algorithm>

#include "ir/hedge_automaton.h"
#include "ir/parts.h"
#include "ir/traits.h"

namespace nwp::passes {

using namespace ir;

namespace {

class Surveyor {
 public:
  explicit Surveyor(const Specification& specification) : specification_(specification), traits_(specification) {}

  void visit(FormulaId id, bool enclosed) {
    if (!seen_.emplace(id, enclosed).second) return;
    result.formulas.insert(id);
    const Formula& formula = specification_.formulas[id];
    if (formula.op == Formula::Op::Every && traits_[formula.operands[0]].plain) {
      (enclosed ? result.inner_everys : result.everys).push_back(id);
    }
    if (formula.op == Formula::Op::Recursive) visit(specification_.recursive[formula.index].body, true);
    if (formula.op == Formula::Op::Automaton) {
      for (const auto& transition : specification_.automata[formula.index].transitions) visit(transition.guard, true);
    }
    result.about_order |= formula.op == Formula::Op::Automaton || formula.op == Formula::Op::TimeOrdered;
    if (formula.is_selection()) note(formula.axis, formula.op == Formula::Op::Match);
    visit_parts(formula, enclosed || formula.is_selection() || formula.op == Formula::Op::Values);
  }

  Survey result;

 private:
  template <class Owner>
  void visit_parts(const Owner& owner, bool enclosed) {
    for_each_part(owner, [&](auto part) { this->visit(part, enclosed); });
  }

  void visit(PatternId id, bool /*enclosed*/) {
    if (seen_patterns_.insert(id).second) visit_parts(specification_.formulas[id], true);
  }

  void visit(TermId id, bool /*enclosed*/) {
    if (!seen_terms_.insert(id).second) return;
    const Term& term = specification_.terms[id];
    if (term.op >= Term::Op::First) note(specification_.formulas[term.selection].axis, true);
    visit_parts(term, true);
  }

  void visit(Slot slot, bool /*enclosed*/) {
    result.fields.insert(slot.field);
    result.uses_neighbours |= slot.source >= Source::Parent;
    result.about_order |= slot.source >= Source::Previous;
  }

  void note(Axis axis, bool in_order) {
    result.about_order |= traits_of(axis).is_about_order || (in_order && !traits_of(axis).is_upward);
  }

  const Specification& specification_;
  TraitTable traits_;
  std::set<std::pair<FormulaId, bool>> seen_;
  std::set<PatternId> seen_patterns_;
  std::set<TermId> seen_terms_;
};

}  // namespace

Survey survey(const Specification& specification, FormulaId formula) {
  Surveyor surveyor(specification);
  surveyor.visit(formula, false);
  return std::move(surveyor.result);
}

std::vector<FormulaId> conjuncts(const Formulas& formulas, FormulaId formula) {
  const Formula& whole = formulas[formula];
  const bool splits = whole.op == Formula::Op::And && !whole.operands.empty() && whole.operands.size() <= kMostParts;
  return splits ? whole.operands : std::vector{formula};
}

std::vector<FormulaId> offences(const Formulas& formulas, FormulaId formula) {
  const Formula& whole = formulas[formula];
  if (whole.op == Formula::Op::Every && whole.axis == Axis::Node) return conjuncts(formulas, whole.operands[1]);
  if (whole.op == Formula::Op::Count && whole.axis == Axis::Node && whole.least == 0 && whole.most == 0)
    return {formula};
  return {};
}

std::vector<FormulaId> flattened(const Formulas& formulas, FormulaId formula, Formula::Op op) {
  std::vector<FormulaId> operands;
  std::set<FormulaId> seen;
  for (std::vector<FormulaId> waiting{formula}; !waiting.empty();) {
    const FormulaId next = waiting.back();
    waiting.pop_back();
    if (!seen.insert(next).second) continue;
    if (formulas[next].op != op) operands.push_back(next);
    if (formulas[next].op == op)
      waiting.insert(waiting.end(), formulas[next].operands.rbegin(), formulas[next].operands.rend());
  }
  return operands;
}

std::vector<FormulaId> clauses_of(const Formulas& formulas, FormulaId formula) {
  const Formula& whole = formulas[formula];
  if (!whole.is_selection() || (whole.axis != Axis::Node && whole.axis != Axis::Root)) return {};
  if (whole.op == Formula::Op::Every) return flattened(formulas, whole.operands[1], Formula::Op::And);
  if (whole.op == Formula::Op::Count && whole.least == 0 && whole.most == 0)
    return flattened(formulas, whole.operands[0], Formula::Op::Or);
  return {};
}

std::string excerpt(const Specification& specification, Span span) {
  constexpr size_t kLongest = 160;
  if (span.file >= specification.files.size()) return "";
  const std::string_view source =
      std::string_view(specification.files[span.file].text).substr(span.begin, span.end - span.begin);
  std::string text;
  bool in_string = false;
  bool raw = false;
  for (size_t at = 0; at < source.size(); ++at) {
    const char next = source[at];
    if (text.size() >= kLongest && (next & 0xc0) != 0x80) return text + "...";
    if (!in_string && next == '#') {
      at = std::min(source.find('\n', at), source.size()) - 1;
    } else if (!in_string && static_cast<unsigned char>(next) <= ' ') {
      if (!text.ends_with(' ')) text += ' ';
    } else {
      if (next == '"' && !in_string) raw = text.ends_with('r');
      in_string = in_string != (next == '"');
      text += next;
      if (in_string && !raw && next == '\\' && at + 1 < source.size()) text += source[++at];
    }
  }
  return text;
}

uint64_t line_of(const Specification& specification, Span span) {
  if (span.file >= specification.files.size()) return 0;
  return 1 + std::ranges::count(std::string_view(specification.files[span.file].text).substr(0, span.begin), '\n');
}

}  // namespace nwp::passes
