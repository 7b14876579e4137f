#include "passes/monitor/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "ir/reach.h"
#include "ir/traits.h"
#include "passes/logic/survey.h"

namespace nwp::passes {

using namespace ir;

namespace {

// A longer list was not typed by hand.
constexpr size_t kMostTextsOfField = 200;

bool encloses(Span outer, Span inner) {
  return outer.file == inner.file && outer.begin <= inner.begin && inner.end <= outer.end;
}

// One use in the property's body, and then those inside its definition.
using Use = std::span<const Gloss>;

std::vector<Use> uses_in(const Property& property) {
  std::vector<Use> uses;
  for (const Gloss& gloss : property.glosses) {
    if (gloss.level == 0) uses.emplace_back(&gloss, 0);
    uses.back() = {uses.back().data(), uses.back().size() + 1};
  }
  return uses;
}

// The use that brings in formulas[index], if that can be told. One `let` may be used for several, in their order.
std::optional<Use> use_behind(const Specification& specification, const Property& property,
                              const std::vector<FormulaId>& formulas, size_t index) {
  const Span span = specification.formulas.span(formulas[index]);
  std::vector<Use> uses = uses_in(property);
  std::erase_if(uses, [span](Use use) {
    return std::ranges::none_of(use, [span](const Gloss& gloss) { return encloses(gloss.definition, span); });
  });
  if (uses.size() == 1) return uses[0];
  const auto is_alike = [&](FormulaId other) { return specification.formulas.span(other) == span; };
  if (std::cmp_not_equal(std::ranges::count_if(formulas, is_alike), uses.size())) return std::nullopt;
  return uses[std::count_if(formulas.begin(), formulas.begin() + index, is_alike)];
}

// The comment of the `let`, and that of the first one inside it which has to do with `part`.
void add_comments(Use use, Span part, std::vector<std::string>& comments) {
  constexpr size_t kMostComments = 2;
  for (const Gloss& gloss : use) {
    const bool matters = gloss.level == 0 || encloses(part, gloss.use) || encloses(gloss.definition, part) ||
                         (gloss.level == 1 && part == use[0].use);
    if (matters && !gloss.comment.empty() && comments.size() < kMostComments &&
        std::ranges::count(comments, gloss.comment) == 0)
      comments.push_back(gloss.comment);
  }
}

bool is_time(const Specification& specification, Slot slot) {
  return specification.fields[slot.field.index].name == "time";
}

bool is_duration(const Specification& specification, TermId id) {
  const Term& term = specification.terms[id];
  const auto reads = [&](TermId operand, Source source) {
    const Term& read = specification.terms[operand];
    return read.op == Term::Op::Slot && read.slot.source == source && is_time(specification, read.slot);
  };
  return term.op == Term::Op::Subtract && reads(term.left, Source::Return) && reads(term.right, Source::Own);
}

// Calls `visit(formula, side, other side)` twice for each comparison.
template <class Visit>
void for_each_side(const Specification& specification, FormulaId root, Visit visit) {
  for (const FormulaId id : survey(specification, root).formulas) {
    const Formula& formula = specification.formulas[id];
    if (formula.op != Formula::Op::Compare) continue;
    visit(id, formula.left, specification.terms[formula.right]);
    visit(id, formula.right, specification.terms[formula.left]);
  }
}

void add_concerns(const Specification& specification, FormulaId root, PartPlan& part) {
  for (const FormulaId id : survey(specification, root).formulas) {
    const Formula& formula = specification.formulas[id];
    if (!formula.is_selection()) continue;
    part.reads_children |= formula.axis == Axis::Child || formula.axis == Axis::Descendant;
    part.reads_parent |= formula.axis == Axis::Parent;
    part.reads_ancestors |= formula.axis == Axis::Ancestor;
    part.reads_siblings |= formula.axis == Axis::EarlierSibling || formula.axis == Axis::LaterSibling;
  }
  for_each_side(specification, root, [&](FormulaId /*comparison*/, TermId side, const Term& other) {
    for (const Slot slot : specification.terms.slots(side)) {
      part.reads_parent |= slot.source == Source::Parent;
      part.reads_siblings |= slot.source >= Source::Previous;
    }
    if (is_duration(specification, side) && other.op == Term::Op::Number &&
        other.number == static_cast<int64_t>(other.number))
      part.duration_bounds.push_back(static_cast<int64_t>(other.number));
  });
}

bool reads_time(const Specification& specification, const Dependencies& reached) {
  return std::ranges::any_of(reached.slots, [&](Slot slot) { return is_time(specification, slot); });
}

bool totals_times(const Specification& specification, FormulaId root) {
  return std::ranges::all_of(reach(specification, {root}).terms, [&](TermId id) {
    const Term& total = specification.terms[id];
    if (!total.is_total() || total.op == Term::Op::Distinct || specification.terms[total.left].is_literal())
      return true;
    const std::vector<Slot>& slots = specification.terms.slots(total.left);
    return total.type == Type::Int && !slots.empty() &&
           std::ranges::all_of(slots, [&](Slot slot) { return is_time(specification, slot); });
  });
}

// For `every node[…] as x { some later node["close" and fd == x.fd] }`, or its body.
void add_sought(const Specification& specification, FormulaId root, PartPlan& part) {
  const Formulas& formulas = specification.formulas;
  const Formula& whole = formulas[root];
  const Formula& bind =
      whole.op == Formula::Op::Every && whole.axis == Axis::Node ? formulas[whole.operands[1]] : whole;
  if (bind.op != Formula::Op::Bind) return;
  const Formula& some = formulas[bind.operands[0]];
  if (some.op != Formula::Op::Count || some.least != 1 || some.most != kUnbounded) return;
  std::string name;
  for (const FormulaId id : flattened(formulas, some.operands[0], Formula::Op::And)) {
    const Formula& test = formulas[id];
    const auto take = [&](TermId one, TermId other) {
      const Term& own = specification.terms[one];
      const Term& wanted = specification.terms[other];
      if (own.op != Term::Op::Slot || own.slot.source != Source::Own) return false;
      if (own.slot.field == kNameField && wanted.op == Term::Op::Text) {
        name = fmt::format(" \"{}\"", wanted.text);
        return true;
      }
      if (wanted.op != Term::Op::At || wanted.variable != bind.index) return false;
      const Term& read = specification.terms[wanted.left];
      if (read.op != Term::Op::Slot || read.slot.source > Source::Return) return false;
      part.sought_values.push_back({own.slot.field, read.slot});
      return true;
    };
    const bool is_equality = test.op == Formula::Op::Compare && test.relation == Relation::Equal;
    if (is_equality && (take(test.left, test.right) || take(test.right, test.left))) continue;
    part.sought_rest = part.sought_rest.empty() && reads_time(specification, reach(specification, {id}))
                           ? ", in time"
                           : " that passes the other tests";
  }
  constexpr std::string_view kAxes[] = {"any node",     "a root",         "a child",         "a descendant",
                                        "a parent",     "an ancestor",    "a later sibling", "an earlier sibling",
                                        "a later node", "an earlier node"};
  if (!part.sought_values.empty()) part.sought = fmt::format("{}{}", kAxes[static_cast<size_t>(some.axis)], name);
}

}  // namespace

std::vector<PartPlan> rule_parts(const Specification& specification, const Property& property,
                                 const std::vector<FormulaId>& formulas) {
  std::vector<PartPlan> parts(formulas.size());
  for (size_t index = 0; index < parts.size(); ++index) {
    PartPlan& part = parts[index];
    const Span span = specification.formulas.span(formulas[index]);
    const bool is_imported = span.file != property.span.file;
    const std::optional<Use> behind = use_behind(specification, property, formulas, index);
    part.text = excerpt(specification, !is_imported ? span : behind ? behind->front().use : property.body);
    if (is_imported && (!behind || (formulas.size() > 1 && behind->front().use == property.body)))
      part.inner_text = excerpt(specification, span);
    if (behind) add_comments(*behind, span, part.comments);
    for (const Use use : uses_in(property)) {
      if (encloses(span, use[0].use) || encloses(use[0].use, span)) add_comments(use, span, part.comments);
    }
    add_concerns(specification, formulas[index], part);
    part.totals_times = totals_times(specification, formulas[index]);
    add_sought(specification, formulas[index], part);
  }
  return parts;
}

bool compares_times(const Specification& specification, FormulaId formula) {
  bool compares = false;
  TraitTable traits(specification);
  for_each_side(specification, formula, [&](FormulaId comparison, TermId side, const Term& /*other*/) {
    std::vector<Slot> times = specification.terms.slots(side);
    std::erase_if(times, [&](Slot slot) { return !is_time(specification, slot); });
    const bool is_length = times.size() == 2 && times[0].source == Source::Own && times[1].source == Source::Return;
    // Where it names no node, the library does this only to tell whether two siblings overlap.
    const uint32_t file = specification.formulas.span(comparison).file;
    const bool is_order = file < specification.files.size() && specification.files[file].is_standard &&
                          traits[comparison].variables.empty();
    compares |= !times.empty() && !is_length && !is_order;
  });
  return compares;
}

std::vector<TextPlan> compared_texts(const Specification& specification) {
  std::map<FieldId, std::map<std::string, uint64_t>> found;
  for (size_t index = 0; index < specification.properties.size(); ++index) {
    for_each_side(specification, specification.properties[index].formula,
                  [&](FormulaId comparison, TermId side, const Term& other) {
                    const Relation relation = specification.formulas[comparison].relation;
                    const Term& read = specification.terms[side];
                    if (read.op == Term::Op::Slot && other.op == Term::Op::Text &&
                        (relation == Relation::Equal || relation == Relation::NotEqual))
                      found[read.slot.field].emplace(other.text, index);
                  });
  }
  std::vector<TextPlan> texts;
  for (const auto& [field, own] : found) {
    if (own.size() > kMostTextsOfField) continue;
    for (const auto& [text, property] : own) {
      const auto has_it = [quoted = '"' + text + '"'](const SourceFile& file) {
        return !file.is_standard && file.text.find(quoted) != std::string::npos;
      };
      texts.push_back({field, text, property, std::ranges::any_of(specification.files, has_it)});
    }
  }
  return texts;
}

}  // namespace nwp::passes
