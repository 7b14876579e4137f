#include "ir/merge.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "ir/guards/print.h"
#include "ir/parts.h"

namespace nwp::ir {
namespace {

bool have_same_moves(const WrittenAutomaton& left, const WrittenAutomaton& right) {
  const auto key = [](const WrittenAutomaton::Transition& one) {
    return std::tie(one.move, one.from, one.to, one.symbol, one.guard);
  };
  return left.initial == right.initial && left.final == right.final &&
         std::ranges::equal(left.transitions, right.transitions, {}, key, key);
}

class Merger {
 public:
  // A recursive definition is taken to be its namesake in `into`, unless it is in `changed`.
  Merger(Specification& into, const Specification& other, const std::set<uint32_t>& changed)
      : into_(into), other_(other), first_file_(into.files.size()) {
    into.files.insert(into.files.end(), other.files.begin(), other.files.end());
    const size_t known = into.recursive.size();
    for (uint32_t index = 0; index < other.recursive.size(); ++index) {
      const auto old = into.recursive.begin();
      const size_t namesake =
          std::ranges::find(old, old + known, other.recursive[index].name, &RecursiveDefinition::name) - old;
      const bool is_new = namesake == known || changed.contains(index);
      recursive_.push_back(is_new ? into.recursive.size() : namesake);
      if (is_new) into.recursive.push_back({other.recursive[index].name});
    }
    for (uint32_t index = 0; index < other.recursive.size(); ++index) {
      const FormulaId body = formula(other.recursive[index].body);
      if (recursive_[index] >= known) into.recursive[recursive_[index]].body = body;
      if (into.recursive[recursive_[index]].body != body) mistaken.insert(index);
    }
  }

  Span span(Span old) const { return {first_file_ + old.file, old.begin, old.end}; }

  FormulaId formula(FormulaId id) {
    if (const auto found = formulas_.find(id); found != formulas_.end()) return found->second;
    Formula copy = with_own_parts(other_.formulas[id]);
    if (copy.op == Formula::Op::Automaton) copy.index = automaton(other_.automata[copy.index]);
    if (copy.op == Formula::Op::Recursive) copy.index = recursive_[copy.index];
    return formulas_[id] = into_.formulas.add(copy, span(other_.formulas.span(id)));
  }

  std::set<uint32_t> mistaken;  // the definitions that differ from their namesakes

 private:
  template <class Owner>
  Owner with_own_parts(Owner copy) {
    for_each_part(copy,
                  Overloaded{[&](Slot& slot) { slot.field = field(slot.field); }, [&](TermId& id) { id = term(id); },
                             [&](PatternId& id) { id = pattern(id); }, [&](FormulaId& id) { id = formula(id); }});
    return copy;
  }

  FieldId field(FieldId id) {
    const Field& own = other_.fields[id.index];
    const auto same = std::ranges::find_if(
        into_.fields, [&](const Field& one) { return one.key == own.key && one.type == own.type; });
    if (same != into_.fields.end()) return FieldId(same - into_.fields.begin());
    for (size_t index = 0; index < into_.terms.size(); ++index) {
      const Term& read = into_.terms[TermId(index)];
      if (read.op != Term::Op::Slot || into_.fields[read.slot.field.index].key != own.key) continue;
      throw std::invalid_argument(fmt::format("the key {} is read as {} in one file and as {} in the other",
                                              quoted(own.key), print(read.type), print(own.type)));
    }
    into_.fields.push_back(own);
    return FieldId(into_.fields.size() - 1);
  }

  TermId term(TermId id) {
    if (const auto found = terms_.find(id); found != terms_.end()) return found->second;
    return terms_[id] = into_.terms.add(with_own_parts(other_.terms[id]));
  }

  PatternId pattern(PatternId id) {
    if (const auto found = patterns_.find(id); found != patterns_.end()) return found->second;
    return patterns_[id] = into_.formulas.add(with_own_parts(other_.formulas[id]));
  }

  uint32_t automaton(WrittenAutomaton copy) {
    copy.span = span(copy.span);
    for (WrittenAutomaton::Transition& transition : copy.transitions) transition.guard = formula(transition.guard);
    const size_t same =
        std::ranges::find_if(into_.automata, [&](const auto& one) { return have_same_moves(one, copy); }) -
        into_.automata.begin();
    if (same == into_.automata.size()) into_.automata.push_back(std::move(copy));
    return same;
  }

  Specification& into_;
  const Specification& other_;
  uint32_t first_file_;
  std::vector<uint32_t> recursive_;
  std::map<TermId, TermId> terms_;
  std::map<PatternId, PatternId> patterns_;
  std::map<FormulaId, FormulaId> formulas_;
};

}  // namespace

Specification merge(Specification& into, const Specification& other) {
  for (std::set<uint32_t> changed;;) {
    Specification both = into;
    Merger merger(both, other, changed);
    if (!merger.mistaken.empty()) {
      changed.merge(merger.mistaken);
      continue;
    }
    Specification items{.properties = other.properties, .assumptions = other.assumptions};
    for (Property& property : items.properties) {
      property.span = merger.span(property.span);
      property.formula = merger.formula(property.formula);
    }
    for (Assumption& assumption : items.assumptions)
      assumption = {merger.span(assumption.span), merger.formula(assumption.formula)};
    into = std::move(both);
    return items;
  }
}

}  // namespace nwp::ir
