#include "passes/logic/selection.h"

#include <map>

#include "passes/hedge/explore.h"

namespace nwp::passes {

using namespace ir;

namespace {

class PatternLinker {
 public:
  PatternLinker(const Formulas& formulas, const std::function<Guard(FormulaId)>& guard, Selection& selection,
                Budget& budget)
      : formulas_(formulas), guard_(guard), selection_(selection), budget_(budget) {}

  void link_node(uint32_t from, Guard guard, uint32_t to) {
    const auto [entry, added] = tests_.try_emplace(guard, selection_.tests.size());
    if (added) selection_.tests.push_back(guard);
    selection_.pattern.link(from, entry->second, to);
  }

  void link(uint32_t from, PatternId id, uint32_t to) {
    budget_.spend(40);
    const Pattern& pattern = formulas_[id];
    WordNfa& nfa = selection_.pattern;
    budget_.hold(++links_ * 16);
    switch (pattern.op) {
      case Pattern::Op::Node:
        return link_node(from, guard_(pattern.formula), to);
      case Pattern::Op::Sequence:
        for (size_t at = 0; at < pattern.parts.size(); ++at) {
          const uint32_t next = nfa.add_state(budget_);
          link(from, pattern.parts[reads_in_reverse(selection_.axis) ? pattern.parts.size() - 1 - at : at], next);
          from = next;
        }
        return nfa.link(from, WordNfa::kFree, to);
      case Pattern::Op::Choice:
        for (const PatternId part : pattern.parts) link(from, part, to);
        return;
      case Pattern::Op::Repeat:
        return nfa.repeat(
            from, to, pattern.least, pattern.most,
            [&](uint32_t start, uint32_t end) { link(start, pattern.parts[0], end); }, budget_);
    }
  }

 private:
  const Formulas& formulas_;
  const std::function<Guard(FormulaId)>& guard_;
  Selection& selection_;
  Budget& budget_;
  std::map<Guard, uint32_t> tests_;
  uint64_t links_ = 0;
};

}  // namespace

bool reads_in_reverse(Axis axis) {
  switch (axis) {
    case Axis::Node:
    case Axis::Root:
    case Axis::Child:
    case Axis::Descendant:
    case Axis::Parent:
      return false;
    case Axis::Ancestor:
    case Axis::LaterSibling:
    case Axis::EarlierSibling:
    case Axis::LaterNode:
    case Axis::EarlierNode:
      break;
  }
  return true;
}

Selection selection_of(const Formulas& formulas, const Formula& formula, const std::function<Guard(FormulaId)>& guard,
                       BooleanAlgebra& algebra) {
  Selection selection{.axis = formula.axis, .filter = guard(formula.operands[0])};
  PatternLinker linker(formulas, guard, selection, algebra.budget());
  if (formula.op == Formula::Op::Match) {
    linker.link(0, formula.pattern, 1);
  } else if (formula.op == Formula::Op::Every) {
    selection.filter = algebra.without(selection.filter, guard(formula.operands[1]));
    selection.pattern.link(0, WordNfa::kFree, 1);
  } else if (formula.least <= formula.most) {
    selection.pattern.repeat(
        0, 1, formula.least, formula.most, [&](uint32_t from, uint32_t to) { linker.link_node(from, kAlways, to); },
        algebra.budget());
  }
  return selection;
}

Reader reader_of(const Selection& selection, BooleanAlgebra& algebra) {
  const std::vector<Minterm> selected = minterms(algebra, selection.tests, selection.filter);
  const auto passes = [&](uint32_t test, uint32_t letter) {
    return std::ranges::binary_search(selected[letter].inside, test);
  };
  const WordAutomaton strict = determinize(selection.pattern, selected.size(), passes, algebra.budget());

  Reader reader{.letters = guards_of(selected)};
  const Guard skipped = algebra.complement(selection.filter);
  if (algebra.satisfiable(skipped)) reader.letters.push_back(skipped);
  reader.automaton = {.letters = static_cast<uint32_t>(reader.letters.size()), .accepting = strict.accepting};
  for (uint32_t state = 0; state < strict.states(); ++state) {
    for (uint32_t letter = 0; letter < reader.letters.size(); ++letter) {
      reader.automaton.table.push_back(letter < strict.letters ? strict.next(state, letter) : state);
    }
  }
  return reader;
}

TransitionMonoid::TransitionMonoid(const WordAutomaton& automaton, Budget& budget) : functions_(budget) {
  struct Origin {
    uint32_t shorter;
    uint32_t letter;
  };
  std::vector<Origin> origins{{0, 0}};
  Words function(automaton.states());
  for (uint32_t state = 0; state < automaton.states(); ++state) function[state] = state;
  functions_.intern(function);
  Words extended;
  for (uint32_t element = 0; element < functions_.size(); ++element) {
    budget.hold(uint64_t{24} * functions_.size() * functions_.size());
    for (uint32_t letter = 0; letter < automaton.letters; ++letter) {
      for (uint32_t state = 0; state < automaton.states(); ++state) {
        function[state] = automaton.next(apply(element, state), letter);
      }
      extended.push_back(functions_.intern(function));
      if (extended.back() == origins.size()) origins.push_back({element, letter});
    }
  }
  generators_.assign(extended.begin(), extended.begin() + automaton.letters);

  // Each element is a shorter one and a letter, so a product takes one step from one that is known.
  budget.spend(uint64_t{functions_.size()} * functions_.size());
  for (uint32_t second = 0; second < functions_.size(); ++second) {
    for (uint32_t first = 0; first < functions_.size(); ++first) {
      const auto [shorter, letter] = origins[second];
      products_.push_back(second == 0 ? first : extended[size_t{then(first, shorter)} * automaton.letters + letter]);
    }
  }
}

HedgeAutomaton forest_reader(const Reader& reader, bool deep, BooleanAlgebra& algebra) {
  const WordAutomaton& words = reader.automaton;
  HedgeRules rules{.letters = reader.letters, .empty = {0}};
  if (!deep) {
    rules.close = [](WordSpan, uint32_t letter, Words& tree) { tree.push_back(letter); };
    rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) { hedge.push_back(words.next(left[0], tree[0])); };
    rules.outcome = [&](WordSpan hedge) { return words.accepting[hedge[0]] ? kHolds : kFails; };
    return explore(rules, algebra);
  }
  const TransitionMonoid monoid(words, algebra.budget());
  rules.close = [&](WordSpan children, uint32_t letter, Words& tree) {
    tree.push_back(monoid.then(monoid.of(letter), children[0]));
  };
  rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) { hedge.push_back(monoid.then(left[0], tree[0])); };
  rules.outcome = [&](WordSpan hedge) { return words.accepting[monoid.apply(hedge[0], 0)] ? kHolds : kFails; };
  return explore(rules, algebra);
}

HedgeAutomaton forest_without(Guard node, bool deep, BooleanAlgebra& algebra) {
  Selection none{.filter = node};
  none.pattern.link(0, WordNfa::kFree, 1);
  return forest_reader(reader_of(none, algebra), deep, algebra);
}

}  // namespace nwp::passes
