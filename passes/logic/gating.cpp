#include "passes/logic/gating.h"

namespace nwp::passes {

using namespace ir;

namespace {

// Summaries, of hedges and of trees alike. From kFirstAsked on they hold a state of the selection's reader.
enum : uint32_t { kEmptySummary, kImpossibleSummary, kUnasked, kFirstAsked };

// The own fields that some node which satisfies the guard has.
Guard own_part(Guard guard, Guards& guards, std::map<Guard, Guard>& done) {
  if (Diagrams::is_constant(guard)) return guard;
  if (const auto found = done.find(guard); found != done.end()) return found->second;
  const Diagrams::Node node = guards.diagrams()[guard];
  const std::vector<Slot>& slots = guards.slots(node.atom);
  const bool is_own =
      !slots.empty() && std::ranges::all_of(slots, [](Slot slot) { return slot.source == Source::Own; });
  const Guard high = own_part(node.high, guards, done);
  const Guard low = own_part(node.low, guards, done);
  return done[guard] =
             is_own ? guards.diagrams().choose(guards.diagrams().of(node.atom), high, low) : guards.either(high, low);
}

Guard where_it_matters(const HedgeAutomaton& automaton, uint32_t track, Guards& guards) {
  const std::vector<Guard> if_false = with_tracks(automaton.letters, {track}, {false}, guards);
  std::vector<Guard> differences = with_tracks(automaton.letters, {track}, {true}, guards);
  for (size_t at = 0; at < differences.size(); ++at) differences[at] = guards.without(differences[at], if_false[at]);
  std::map<Guard, Guard> done;
  return own_part(guards.any_of(differences), guards, done);
}

Guard of_the_parent(Guard own, Guards& guards) {
  return guards.diagrams().compose(own, [&](AtomId atom) {
    if (guards[atom].kind == Atom::Kind::Has) return guards.has({guards[atom].slot.field, Source::Parent});
    return guards.substitute(atom, [&](Slot slot) { return guards.term(Slot{slot.field, Source::Parent}); });
  });
}

}  // namespace

std::optional<Labelling> gated_labelling(const HedgeAutomaton& automaton, const Selection& selection, uint32_t track,
                                         Guards& guards) {
  const Guard asks = where_it_matters(automaton, track, guards);
  if (!guards.satisfiable(guards.complement(asks))) return std::nullopt;
  const Guard asked = of_the_parent(asks, guards);
  const auto reader =
      std::make_shared<const HedgeAutomaton>(forest_reader(reader_of(selection, guards), false, guards));

  // A letter says whether the node asks, and then that it is not asked, or what the reader makes of it.
  std::vector<Guard> roles{guards.complement(asked)};
  for (const Guard letter : reader->letters) roles.push_back(guards.both(asked, letter));
  const std::vector<Cell> cells = refine(guards, std::array{std::vector{guards.complement(asks), asks}, roles});

  Labelling labelling{.tracks = {track}, .letters = guards_of(cells), .impossible = kImpossibleSummary};
  const auto fits = [](uint32_t children, bool parent_asks) {
    return children == kEmptySummary || (parent_asks ? children >= kFirstAsked : children == kUnasked);
  };
  const auto state_in = [](uint32_t summary) { return summary >= kFirstAsked ? summary - kFirstAsked : 0; };
  labelling.close = [=](uint32_t children, uint32_t letter) -> uint32_t {
    const Words& parts = cells[letter].parts;
    if (!fits(children, parts[0] == 1)) return kImpossibleSummary;
    return parts[1] == 0 ? kUnasked : kFirstAsked + reader->close(0, parts[1] - 1);
  };
  labelling.append = [=](uint32_t left, uint32_t tree) -> uint32_t {
    if (tree == kImpossibleSummary || !fits(left, tree != kUnasked)) return kImpossibleSummary;
    return tree == kUnasked ? kUnasked : kFirstAsked + reader->append(state_in(left), state_in(tree));
  };
  labelling.valuation = [=](uint32_t, uint32_t children) {
    return reader->outcomes[state_in(children)] == kHolds ? 1 : 0;
  };
  labelling.fits_top = [=, top_asks = guards.holds(asked, {})](uint32_t roots) { return fits(roots, top_asks); };
  return labelling;
}

}  // namespace nwp::passes
