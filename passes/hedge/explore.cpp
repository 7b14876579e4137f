#include "passes/hedge/explore.h"

#include "ir/congruence.h"

namespace nwp::passes {

using namespace ir;

namespace {

// A cell of the table, and its two edges while the automaton is minimized.
constexpr uint64_t kBytesPerCell = 24;

void merge_letters(HedgeAutomaton& automaton, BooleanAlgebra& algebra) {
  Interner columns(algebra.budget());
  std::vector<std::vector<Guard>> members;
  Words column(automaton.hedges());
  for (uint32_t letter = 0; letter < automaton.letters.size(); ++letter) {
    for (uint32_t hedge = 0; hedge < automaton.hedges(); ++hedge) column[hedge] = automaton.close(hedge, letter);
    const uint32_t merged = columns.intern(column);
    members.resize(columns.size());
    members[merged].push_back(automaton.letters[letter]);
  }
  automaton.letters.clear();
  for (const std::vector<Guard>& group : members) automaton.letters.push_back(algebra.any_of(group));
  automaton.closed.clear();
  for (uint32_t hedge = 0; hedge < automaton.hedges(); ++hedge) {
    for (uint32_t letter = 0; letter < columns.size(); ++letter) automaton.closed.push_back(columns[letter][hedge]);
  }
}

}  // namespace

HedgeAutomaton explore(const HedgeRules& rules, BooleanAlgebra& algebra) {
  Budget& budget = algebra.budget();
  HedgeAutomaton result{.letters = rules.letters};
  Interner hedges(budget);
  Interner trees(budget);
  hedges.intern(rules.empty);
  std::vector<Words> rows;
  Words key;
  for (bool complete = false; !complete;) {
    const uint32_t trees_before = trees.size();
    for (uint32_t hedge = 0; hedge < hedges.size(); ++hedge) {
      if (hedge < rows.size() && rows[hedge].size() == trees.size()) continue;
      const Words left = hedges.copy(hedge);
      if (hedge == rows.size()) {
        rows.emplace_back();
        result.outcomes.push_back(rules.outcome(left));
        for (uint32_t letter = 0; letter < rules.letters.size(); ++letter) {
          key.clear();
          rules.close(left, letter, key);
          result.closed.push_back(trees.intern(key));
        }
      }
      budget.hold(kBytesPerCell * hedges.size() * (trees.size() + rules.letters.size()));
      for (uint32_t tree = rows[hedge].size(); tree < trees.size(); ++tree) {
        key.clear();
        rules.append(left, trees[tree], key);
        rows[hedge].push_back(hedges.intern(key));
      }
    }
    complete = trees.size() == trees_before;
  }
  result.trees = trees.size();
  result.appended.reserve(size_t{hedges.size()} * trees.size());
  for (Words& row : rows) {
    result.appended.insert(result.appended.end(), row.begin(), row.end());
    row = Words();
  }
  return minimize(result, algebra);
}

HedgeAutomaton minimize(const HedgeAutomaton& automaton, BooleanAlgebra& algebra) {
  // One graph holds the hedge states and then the tree states.
  const uint32_t hedges = automaton.hedges();
  const uint32_t letters = automaton.letters.size();
  Words colours(automaton.outcomes.begin(), automaton.outcomes.end());
  colours.resize(hedges + automaton.trees, kNone);
  const auto edges = [&](const EdgeSink& edge) {
    for (uint32_t hedge = 0; hedge < hedges; ++hedge) {
      for (uint32_t letter = 0; letter < letters; ++letter)
        edge(hedge, letter, hedges + automaton.close(hedge, letter));
      for (uint32_t tree = 0; tree < automaton.trees; ++tree) {
        edge(hedge, letters + tree, automaton.append(hedge, tree));
        edge(hedges + tree, letters + automaton.trees + hedge, automaton.append(hedge, tree));
      }
    }
  };
  const Words blocks = coarsest_congruence(colours, letters + automaton.trees + hedges, edges, algebra.budget());
  const WordSpan hedge_blocks = WordSpan(blocks).first(hedges);
  const WordSpan tree_blocks = WordSpan(blocks).subspan(hedges);
  const Words kept_trees = representatives(tree_blocks);

  HedgeAutomaton result{.letters = automaton.letters, .trees = static_cast<uint32_t>(kept_trees.size())};
  for (const uint32_t hedge : representatives(hedge_blocks)) {
    result.outcomes.push_back(automaton.outcomes[hedge]);
    for (uint32_t letter = 0; letter < letters; ++letter) {
      result.closed.push_back(tree_blocks[automaton.close(hedge, letter)] - tree_blocks[0]);
    }
    for (const uint32_t tree : kept_trees) result.appended.push_back(hedge_blocks[automaton.append(hedge, tree)]);
  }
  merge_letters(result, algebra);
  return result;
}

HedgeAutomaton product(const std::vector<const HedgeAutomaton*>& automata,
                       const std::function<Outcome(std::span<const Outcome>)>& combine, BooleanAlgebra& algebra) {
  std::vector<std::vector<Guard>> partitions;
  partitions.reserve(automata.size());
  for (const HedgeAutomaton* automaton : automata) partitions.push_back(automaton->letters);
  const std::vector<Cell> cells = refine(algebra, partitions);

  HedgeRules rules{.letters = guards_of(cells), .empty = Words(automata.size())};
  rules.close = [&](WordSpan children, uint32_t letter, Words& tree) {
    for (size_t at = 0; at < automata.size(); ++at)
      tree.push_back(automata[at]->close(children[at], cells[letter].parts[at]));
  };
  rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) {
    for (size_t at = 0; at < automata.size(); ++at) hedge.push_back(automata[at]->append(left[at], tree[at]));
  };
  rules.outcome = [&](WordSpan hedge) {
    std::vector<Outcome> outcomes(automata.size());
    for (size_t at = 0; at < automata.size(); ++at) outcomes[at] = automata[at]->outcomes[hedge[at]];
    return std::ranges::count(outcomes, kNoOutcome) > 0 ? kNoOutcome : combine(outcomes);
  };
  return explore(rules, algebra);
}

HedgeAutomaton constant(Outcome outcome) {
  return {.letters = {kAlways}, .trees = 1, .closed = {0}, .appended = {0}, .outcomes = {outcome}};
}

HedgeAutomaton negated(HedgeAutomaton automaton) {
  for (Outcome& outcome : automaton.outcomes) outcome ^= outcome == kNoOutcome ? 0 : kHolds | kFails;
  return automaton;
}

}  // namespace nwp::passes
