#include "ir/guards/projection.h"

#include <cfloat>
#include <cmath>
#include "ir/shares.h"

#include "ir/guards/solver.h"
#include "ir/guards/test_points.h"

namespace nwp::ir {
namespace {

constexpr int kMostGuesses = 6;

bool is_of_return(Slot slot) { return slot.source == Source::Return; }

}  // namespace

bool Projection::reads_return(AtomId atom) const { return std::ranges::any_of(guards_.slots(atom), is_of_return); }

Projection::Result Projection::calls_of(Guard guard) { return walk(guard, {}); }

// `cube` holds the tests of the return's values on the way to `guard`.
Projection::Result Projection::walk(Guard guard, const Words& cube) {
  if (guard == kNever) return {kNever};
  Solver& solver = guards_.solver();
  Result settled{kAlways};
  Words live;
  for (const Words& part : solver.independent_parts(cube)) {
    if (solver.concerns(guard, part)) {
      live.insert(live.end(), part.begin(), part.end());
    } else {
      const Result condition = eliminate(part);
      settled = {guards_.both(settled.guard, condition.guard), settled.exact && condition.exact};
    }
  }
  if (guard == kAlways || settled.guard == kNever) return settled;

  auto known = walks_.find({guard, live});
  if (known == walks_.end()) {
    guards_.budget().spend(200);
    guards_.budget().hold(walks_.size() * (100 + 4 * live.size()));
    const Diagrams::Node node = guards_.diagrams()[guard];
    const bool hidden = reads_return(node.atom);
    const auto side = [&](bool holds) {
      Words longer = live;
      if (hidden && guards_[node.atom].needs_theory()) longer.push_back(literal(node.atom, holds));
      return walk(holds ? node.high : node.low, longer);
    };
    const auto settles_it = [&](Result result) { return hidden && result.exact && result.guard == kAlways; };
    // Leaving a field out of the return is the easiest way to satisfy most guards, so it is tried first.
    const bool first_side = guards_[node.atom].kind != Atom::Kind::Has;
    const Result first = side(first_side);
    const Result second = settles_it(first) ? first : side(!first_side);
    const Guard condition = hidden ? kNever : guards_.diagrams().of(node.atom);
    const Guard joined = hidden       ? guards_.either(first.guard, second.guard)
                         : first_side ? guards_.diagrams().choose(condition, first.guard, second.guard)
                                      : guards_.diagrams().choose(condition, second.guard, first.guard);
    const Result result{joined, settles_it(second) || (first.exact && second.exact)};
    known = walks_.emplace(std::pair(guard, live), result).first;
  }
  return {guards_.both(settled.guard, known->second.guard), settled.exact && known->second.exact};
}

Projection::Result Projection::eliminate(const Words& part) {
  if (const auto known = parts_.find(part); known != parts_.end()) return known->second;
  Solver& solver = guards_.solver();
  const std::vector<Slot> slots = slots_of(guards_, part);
  if (!solver.consistent(part)) return parts_[part] = {kNever};
  if (std::ranges::all_of(slots, is_of_return)) return parts_[part] = {kAlways};

  const Slot slot = *std::ranges::find_if(slots, is_of_return);
  const bool is_text = guards_.type(slot) == Type::String;
  std::optional<Guard> rest = is_text ? std::nullopt : attempt(guards_.budget(), share::kTestPoints, [&] {
                                                         return by_trying_values(part, slot);
                                                       }).value_or(std::nullopt);
  if (!rest) {
    rest = solver.theory(part).eliminate(part, slot);
    // A condition that is too strong would make a verdict wrong, so the solver's answer is checked.
    if (rest && !is_text && guards_.satisfiable(guards_.without(guards_.of(part), *rest))) rest.reset();
  }
  const Result result = rest ? calls_of(without_idle_atoms(*rest)) : Result{kAlways, false};
  return parts_[part] = result;
}

// A few values often do for every call. That is all there is for bits and floats, and for ints it gives smaller guards.
std::optional<Guard> Projection::by_trying_values(const Words& part, Slot slot) {
  const Guard whole = guards_.of(part);
  Guard covered = kNever;
  const auto covers_all_with = [&](TermId value) {
    Guard instance = instantiate(guards_, part, slot, value);
    if (guards_.type(slot) == Type::Int && guards_.terms()[value].arity() > 0) {
      instance =
          guards_.both(instance, guards_.compare_values(value, Relation::GreaterEqual, guards_.term(Value(INT64_MIN))));
      instance =
          guards_.both(instance, guards_.compare_values(value, Relation::LessEqual, guards_.term(Value(INT64_MAX))));
    }
    if (!guards_.satisfiable(guards_.without(instance, covered))) return false;
    covered = guards_.satisfiable(guards_.without(whole, instance)) ? guards_.either(covered, instance) : instance;
    return !guards_.satisfiable(guards_.without(whole, covered));
  };
  for (const TermId value : likely_values(part, slot)) {
    if (covers_all_with(value)) return covered;
  }
  for (int guess = 0; guess < kMostGuesses && guards_.type(slot) != Type::Int; ++guess) {
    const std::optional<Label> missed =
        guards_.example(guards_.both(guards_.without(whole, covered), guards_.has(slot)));
    if (!missed) break;
    if (covers_all_with(guards_.term(missed->values.at(slot)))) return covered;
  }
  return std::nullopt;
}

std::vector<TermId> Projection::likely_values(const Words& part, Slot slot) {
  const Type type = guards_.type(slot);
  std::vector<TermId> values;
  const auto add = [&](const Value& constant) { values.push_back(guards_.term(constant)); };
  for (const Slot other : slots_of(guards_, part)) {
    if (other != slot) values.push_back(guards_.term(other));
  }
  if (type == Type::Int) {
    add(INT64_MAX);
    add(INT64_MIN);
    std::ranges::copy(test_points(guards_, part, slot), std::back_inserter(values));
    return values;
  }
  add(type == Type::Bits ? Value(~uint64_t{0}) : Value(DBL_MAX));
  add(type == Type::Bits ? Value(uint64_t{0}) : Value(-DBL_MAX));
  for (size_t at = 0, others = values.size() - 2; at < others && type == Type::Bits; ++at) {
    values.push_back(guards_.term(Term{.op = Term::Op::BitNot, .type = type, .left = values[at]}));
  }
  for (const Literal one : part) {
    for (const TermId side : {guards_[atom_of(one)].left, guards_[atom_of(one)].right}) {
      if (std::ranges::binary_search(guards_.terms().slots(side), slot)) continue;
      values.push_back(side);
      const Term term = guards_.terms()[side];
      if (type == Type::Bits) {
        const TermId unit = guards_.term(Value(uint64_t{1}));
        values.push_back(guards_.term(Term{.op = Term::Op::Add, .type = type, .left = side, .right = unit}));
        values.push_back(guards_.term(Term{.op = Term::Op::Subtract, .type = type, .left = side, .right = unit}));
      } else if (term.is_literal()) {
        add(std::nextafter(term.real, DBL_MAX));
        add(std::nextafter(term.real, -DBL_MAX));
      }
    }
  }
  return values;
}

// Drops the tests that every value in a field's range answers alike, so that a monitor does not evaluate them.
Guard Projection::without_idle_atoms(Guard guard) {
  if (!guards_.satisfiable(guards_.complement(guard))) return kAlways;
  return guards_.diagrams().compose(guard, [&](AtomId atom) {
    const Guard test = guards_.diagrams().of(atom);
    if (!guards_.satisfiable(test)) return kNever;
    return guards_.satisfiable(guards_.complement(test)) ? test : kAlways;
  });
}

}  // namespace nwp::ir
