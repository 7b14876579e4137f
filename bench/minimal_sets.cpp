#include "bench/minimal_sets.h"

#include <cadical.hpp>

#include "runtime/engine/lazy/run_pairs.h"

namespace nwp::bench {
namespace {

using runtime::Bits;

std::vector<int> members_of(const Bits& set) {
  std::vector<int> members;
  for (size_t word = 0; word < set.size(); ++word)
    runtime::for_each_bit(set[word], 64 * word, [&](size_t bit) { members.push_back(bit); });
  return members;
}

Bits with_member(Bits set, int member) {
  set[member / 64] |= uint64_t{1} << member % 64;
  return set;
}

}  // namespace

std::optional<Sets> by_unions(Sets clauses, size_t words, size_t most) {
  std::ranges::sort(clauses, {}, [](const Bits& clause) { return members_of(clause).size(); });
  Sets sets{Bits(words)};
  for (const Bits& clause : clauses) {
    // A set that is in both operands needs no union (the paper's equation 13).
    runtime::Antichain joined;
    for (const Bits& set : sets) {
      if (runtime::intersect(set, clause)) joined.insert({{1}, set});
    }
    for (const Bits& set : sets) {
      if (runtime::intersect(set, clause)) continue;
      for (const int member : members_of(clause)) joined.insert({{1}, with_member(set, member)});
      if (joined.size() > most) return std::nullopt;
    }
    sets.clear();
    for (runtime::Prospect& minimal : joined.take_sorted()) sets.push_back(std::move(minimal.unwanted));
  }
  return sets;
}

std::optional<Sets> by_solver(const Sets& clauses, size_t words, size_t most) {
  constexpr int kSatisfiable = 10;
  CaDiCaL::Solver solver;
  solver.set("quiet", 1);
  solver.set("phase", 0);
  std::vector<int> variables;
  for (const Bits& clause : clauses) {
    for (const int member : members_of(clause)) solver.add(variables.emplace_back(member) + 1);
    solver.add(0);
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());

  Sets sets;
  while (solver.solve() == kSatisfiable) {
    Bits model;
    do {
      model.assign(words, 0);
      std::vector<int> absent;
      for (const int variable : variables) {
        if (solver.val(variable + 1) > 0) {
          model = with_member(std::move(model), variable);
        } else {
          absent.push_back(variable);
        }
      }
      for (const int member : members_of(model)) solver.add(-member - 1);
      solver.add(0);
      for (const int variable : absent) solver.assume(-variable - 1);
    } while (solver.solve() == kSatisfiable);
    sets.push_back(model);
    if (sets.size() > most) return std::nullopt;
  }
  std::ranges::sort(sets);
  return sets;
}

}  // namespace nwp::bench
