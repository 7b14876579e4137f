#include "passes/logic/translator.h"

#include <utility>
#include "ir/shares.h"

#include "ir/traits.h"
#include "passes/hedge/explore.h"
#include "passes/logic/gating.h"
#include "passes/logic/recursion.h"
#include "passes/nested/summarize.h"
#include "passes/nested/trim.h"

namespace nwp::passes {

using namespace ir;

Translator::Translator(const Specification& specification, Budget& budget, bool always_gate)
    : specification_(specification),
      formulas_(specification.formulas),
      is_root_(formulas_.add(
          {.op = Formula::Op::Count, .operands = {formulas_.add(Formula())}, .axis = Axis::Parent, .most = 0})),
      guards_(budget, specification.fields, specification.terms),
      projection_(guards_),
      always_gate_(always_gate) {}

Guard Translator::guard(FormulaId formula) {
  if (const auto found = lowered_.find(formula); found != lowered_.end()) return found->second;
  const Guard result = blaming(formulas_.span(formula), [&] { return lower(formula); });
  return lowered_[formula] = result;
}

Guard Translator::lower(FormulaId id) {
  const Formula& formula = formulas_[id];
  if (formula.is_selection() || formula.op == Formula::Op::Automaton) return track_of(id);
  std::vector<Guard> operands;
  operands.reserve(formula.operands.size());
  for (const FormulaId operand : formula.operands) operands.push_back(guard(operand));
  switch (formula.op) {
    case Formula::Op::True:
      return kAlways;
    case Formula::Op::IsCall:
      return guards_.is_call();
    case Formula::Op::HasReturn:
      return guards_.has_return();
    case Formula::Op::Has:
      return guards_.has(formula.slot);
    case Formula::Op::Compare:
      return guards_.compare(formula.left, formula.relation, formula.right);
    case Formula::Op::TestText:
      return guards_.test_text(formula.left, formula.test, formula.text);
    case Formula::Op::Not:
      return guards_.complement(operands[0]);
    case Formula::Op::And:
      return guards_.all_of(operands);
    case Formula::Op::Or:
      return guards_.any_of(operands);
    case Formula::Op::Iff:
      return guards_.same(operands[0], operands[1]);
    case Formula::Op::Recursive:
      return guard(specification_.recursive[formula.index].body);
    case Formula::Op::False:
      return kNever;
    default:
      throw std::logic_error("no automaton reads a formula that relates values");
  }
}

// `some` and `no` of one selection share a track.
Guard Translator::track_of(FormulaId id) {
  Formula key = formulas_[id];
  const bool opposite = key.op == Formula::Op::Count && key.most == kUnbounded && key.least > 0;
  if (opposite) key.most = std::exchange(key.least, 0) - 1;
  const auto oriented = [&](Guard guard) { return opposite ? guards_.complement(guard) : guard; };
  return oriented(tracks_.try_emplace(key, oriented(guards_.track(id.index))).first->second);
}

Guard Translator::spare_track() { return guards_.track(formulas_.size() + spare_tracks_++); }

Words Translator::tracks_in(Guard guard) const {
  Words tracks;
  for (const AtomId id : guards_.diagrams().atoms(guard)) {
    const Atom& atom = guards_[id];
    if (atom.kind == Atom::Kind::Track && atom.index < formulas_.size()) tracks.push_back(atom.index);
  }
  return tracks;
}

Words Translator::tracks_read(const HedgeAutomaton& automaton) const {
  Words tracks;
  for (const Guard letter : automaton.letters) std::ranges::copy(tracks_in(letter), std::back_inserter(tracks));
  sort_unique(tracks);
  return tracks;
}

bool Translator::is_global(uint32_t track) const {
  const Formula& formula = formulas_[FormulaId(track)];
  return formula.op == Formula::Op::Automaton || ir::is_global(formula.axis);
}

Selection Translator::selection(FormulaId formula) {
  return blaming(formulas_.span(formula), [&] {
    return selection_of(formulas_, formulas_[formula], [&](FormulaId part) { return guard(part); }, guards_);
  });
}

Guard Translator::selected(FormulaId selection) {
  const Formula& formula = formulas_[selection];
  return guards_.both(guard(formula.operands[0]), formula.axis == Axis::Root ? guard(is_root_) : kAlways);
}

Guard Translator::offending(FormulaId formula, FormulaId clause) {
  const Formula& whole = formulas_[formula];
  return whole.op == Formula::Op::Every ? guards_.without(guard(whole.operands[0]), guard(clause)) : guard(clause);
}

HedgeAutomaton Translator::without_offence(FormulaId formula, FormulaId clause) {
  return blaming(formulas_.span(clause), [&] {
    return without_tracks(forest_without(offending(formula, clause), formulas_[formula].axis == Axis::Node, guards_));
  });
}

const HedgeAutomaton& Translator::closed(FormulaId formula) {
  if (const auto found = closed_.find(formula); found != closed_.end()) return found->second;
  HedgeAutomaton result = blaming(formulas_.span(formula), [&] { return translate(formula); });
  return closed_[formula] = std::move(result);
}

HedgeAutomaton Translator::translate(FormulaId id) {
  const Formula& formula = formulas_[id];
  const auto pairwise = [&](Outcome start, bool (*holds)(bool, bool)) {
    HedgeAutomaton result = constant(start);
    for (const FormulaId operand : formula.operands) {
      const auto combine = [&](std::span<const Outcome> both) {
        return holds(both[0] == kHolds, both[1] == kHolds) ? kHolds : kFails;
      };
      result = product({&result, &closed(operand)}, combine, guards_);
    }
    return result;
  };
  switch (formula.op) {
    case Formula::Op::Not:
      return negated(closed(formula.operands[0]));
    case Formula::Op::And:
      return conjunction(formula.operands, false);
    case Formula::Op::Or:
      return pairwise(kFails, [](bool left, bool right) { return left || right; });
    case Formula::Op::Iff:
      return pairwise(kHolds, [](bool left, bool right) { return left == right; });
    case Formula::Op::Automaton:
      if (!beyond_determinization_.contains(formula.index)) {
        const NestedAutomaton& automaton = trimmed(formula.index);
        auto result = attempt(budget(), share::kDeterminization, [&] { return summarize(automaton, guards_); });
        if (result) return std::move(*result);
        beyond_determinization_.insert(formula.index);
      }
      throw TooLarge("time");
    default:
      if (!formula.is_selection()) return constant(guard(id) == kAlways ? kHolds : kFails);
      return without_tracks(forest_reader(reader_of(selection(id), guards_), formula.axis == Axis::Node, guards_));
  }
}

HedgeAutomaton Translator::conjunction(const std::vector<FormulaId>& formulas, bool blame) {
  HedgeAutomaton result = constant(kHolds);
  for (size_t at = 0; at < formulas.size(); ++at) {
    const Outcome failure = blame ? kFails << at : kFails;
    const auto combine = [&](std::span<const Outcome> both) {
      return both[0] != kHolds || both[1] == kHolds ? both[0] : failure;
    };
    result = product({&result, &closed(formulas[at])}, combine, guards_);
  }
  return result;
}

Machine Translator::query(const std::vector<Guard>& cases) {
  // The node that is asked about carries a mark. A state is the outcome at the one mark, or says that there is none.
  constexpr uint32_t kUnmarked = kNone;
  const Guard mark = spare_track();
  HedgeRules rules{.empty = {kUnmarked}};
  Words values;
  const auto add_letter = [&](Guard letter, uint32_t value) {
    if (!guards_.satisfiable(letter)) return;
    rules.letters.push_back(letter);
    values.push_back(value);
  };
  add_letter(guards_.complement(mark), kUnmarked);
  Guard rest = mark;
  for (size_t at = 0; at < cases.size(); ++at) {
    add_letter(guards_.both(rest, cases[at]), kFails << at);
    rest = guards_.without(rest, cases[at]);
  }
  add_letter(rest, kHolds);
  const auto join = [](uint32_t left, uint32_t right) {
    return left == kUnmarked ? right : right == kUnmarked ? left : kNoOutcome;
  };
  rules.close = [&](WordSpan children, uint32_t letter, Words& tree) {
    tree.push_back(join(children[0], values[letter]));
  };
  rules.append = [&](WordSpan left, WordSpan tree, Words& hedge) { hedge.push_back(join(left[0], tree[0])); };
  rules.outcome = [](WordSpan hedge) { return hedge[0] == kUnmarked ? kNoOutcome : static_cast<Outcome>(hedge[0]); };
  const HedgeAutomaton marked = without_tracks(explore(rules, guards_));

  const uint32_t mark_track = guards_[guards_.diagrams()[mark].atom].index;
  const std::vector<Cell> cells =
      refine(guards_, std::array{with_tracks(marked.letters, {mark_track}, {false}, guards_),
                                 with_tracks(marked.letters, {mark_track}, {true}, guards_)});
  Machine machine{.automaton = marked};
  machine.automaton.letters = guards_of(cells);
  machine.automaton.closed.clear();
  for (uint32_t hedge = 0; hedge < marked.hedges(); ++hedge) {
    for (const Cell& cell : cells) {
      machine.automaton.closed.push_back(marked.close(hedge, cell.parts[0]));
      machine.closed_if_asked.push_back(marked.close(hedge, cell.parts[1]));
    }
  }
  return machine;
}

// The strongly connected groups of tracks (Tarjan), each after all that it asks about.
std::vector<Words> Translator::elimination_order(const Words& tracks) {
  std::vector<Words> groups;
  std::map<uint32_t, uint32_t> lowest;
  Words stack;
  const std::function<uint32_t(uint32_t)> visit = [&](uint32_t track) {
    if (const auto found = lowest.find(track); found != lowest.end()) return found->second;
    const uint32_t own = lowest[track] = stack.size();
    stack.push_back(track);
    uint32_t reached = own;
    if (!is_global(track)) {
      Selection asked = selection(FormulaId(track));
      asked.tests.push_back(asked.filter);
      for (const Guard test : asked.tests) {
        for (const uint32_t inner : tracks_in(test)) reached = std::min(reached, visit(inner));
      }
    }
    if (reached < own) return lowest[track] = reached;
    for (const uint32_t member : groups.emplace_back(stack.begin() + own, stack.end())) lowest[member] = kNone;
    stack.resize(own);
    return kNone;
  };
  for (const uint32_t track : tracks) visit(track);
  return groups;
}

HedgeAutomaton Translator::without_tracks(const HedgeAutomaton& automaton) {
  const auto is_on_children = [&](uint32_t track) { return formulas_[FormulaId(track)].axis == Axis::Child; };
  const auto has_such_track = [&](const Words& group) { return group.size() == 1 && is_on_children(group[0]); };
  if (always_gate_ || std::ranges::none_of(elimination_order(tracks_read(automaton)), has_such_track))
    return without_tracks(automaton, always_gate_);
  for (const bool gated : {false, true}) {
    const double share = gated ? share::kGated : share::kUngated;
    if (auto result = attempt(budget(), share, [&] { return without_tracks(automaton, gated); }))
      return std::move(*result);
  }
  return without_tracks(automaton, false);
}

HedgeAutomaton Translator::without_tracks(HedgeAutomaton automaton, bool gated) {
  std::vector<Words> groups = elimination_order(tracks_read(automaton));
  for (; !groups.empty(); groups.pop_back()) {
    const Words& group = groups.back();
    const Words read = tracks_read(automaton);
    if (std::ranges::find_first_of(group, read) == group.end()) continue;
    automaton = blaming(formulas_.span(FormulaId(group[0])), [&] { return eliminate(automaton, group, gated); });
  }
  return automaton;
}

HedgeAutomaton Translator::eliminate(const HedgeAutomaton& automaton, const Words& tracks, bool gated) {
  if (is_global(tracks[0])) {
    // It is the same at every node, so the automaton runs once for each answer.
    HedgeAutomaton if_false = automaton;
    HedgeAutomaton if_true = automaton;
    if_false.letters = with_tracks(automaton.letters, tracks, {false}, guards_);
    if_true.letters = with_tracks(automaton.letters, tracks, {true}, guards_);
    const auto choose = [](std::span<const Outcome> all) { return all[0] == kHolds ? all[1] : all[2]; };
    return product({&closed(FormulaId(tracks[0])), &if_true, &if_false}, choose, guards_);
  }
  std::vector<Selection> selections;
  for (const uint32_t track : tracks) selections.push_back(selection(FormulaId(track)));
  const auto asks_itself = [&](Guard test) { return std::ranges::count(tracks_in(test), tracks[0]) > 0; };
  const bool recursive =
      tracks.size() > 1 || asks_itself(selections[0].filter) || std::ranges::any_of(selections[0].tests, asks_itself);
  if (gated && !recursive && selections[0].axis == Axis::Child) {
    if (const auto labelling = gated_labelling(automaton, selections[0], tracks[0], guards_))
      return substitute(automaton, *labelling, guards_);
  }
  return substitute(
      automaton,
      recursive ? labelling_of(selections, tracks, guards_) : labelling_of(selections[0], tracks[0], guards_), guards_);
}

NestedAutomaton Translator::as_written(uint32_t index) {
  static constexpr std::array kKinds = {NodeKind::Event, NodeKind::PendingCall, NodeKind::MatchedCall,
                                        NodeKind::StrayReturn};
  const WrittenAutomaton& written = specification_.automata[index];
  NestedAutomaton result{.symbols = static_cast<uint32_t>(written.symbols.size()),
                         .initial = written.initial,
                         .final = std::vector<bool>(written.states.size())};
  sort_unique(result.initial);
  for (const uint32_t state : written.final) result.final[state] = true;
  for (const WrittenAutomaton::Transition& move : written.transitions) {
    const Guard test = guards_.at(kKinds[static_cast<size_t>(move.move)], guard(move.guard));
    if (guards_.satisfiable(test))
      result.add({static_cast<Move>(move.move), move.from, move.to, move.symbol, test}, budget());
  }
  return result;
}

const NestedAutomaton& Translator::trimmed(uint32_t index) {
  if (const auto found = trimmed_.find(index); found != trimmed_.end()) return found->second;
  NestedAutomaton written = as_written(index);
  auto smaller =
      attempt(budget(), share::kTrimming, [&] { return without_useless_parts(written, projection_, guards_); });
  return trimmed_[index] = smaller ? std::move(*smaller) : std::move(written);
}

}  // namespace nwp::passes
