#include "ir/guards/algebra.h"

namespace nwp::ir {

// Halving keeps a list of a thousand constants from costing a million steps.
Guard BooleanAlgebra::any_of(std::span<const Guard> guards) {
  if (guards.size() <= 1) return guards.empty() ? kNever : guards[0];
  const size_t half = guards.size() / 2;
  const Guard first = any_of(guards.first(half));
  return either(first, any_of(guards.subspan(half)));
}

Guard BooleanAlgebra::all_of(std::span<const Guard> guards) {
  if (guards.size() <= 1) return guards.empty() ? kAlways : guards[0];
  const size_t half = guards.size() / 2;
  const Guard first = all_of(guards.first(half));
  return both(first, all_of(guards.subspan(half)));
}

std::vector<Minterm> minterms(BooleanAlgebra& algebra, std::span<const Guard> guards, Guard within) {
  std::vector<Minterm> parts;
  if (algebra.satisfiable(within)) parts.push_back({within, {}});
  for (uint32_t position = 0; position < guards.size(); ++position) {
    for (size_t at = 0, count = parts.size(); at < count; ++at) {
      const Guard inside = algebra.both(parts[at].guard, guards[position]);
      if (!algebra.satisfiable(inside)) continue;
      const Guard outside = algebra.without(parts[at].guard, guards[position]);
      if (algebra.satisfiable(outside)) {
        algebra.budget().hold(parts.size() * (sizeof(Minterm) + 4 * parts[at].inside.size()));
        parts.push_back({outside, parts[at].inside});
        parts[at].guard = inside;
      }
      parts[at].inside.push_back(position);
    }
  }
  return parts;
}

std::vector<Cell> refine(BooleanAlgebra& algebra, std::span<const std::vector<Guard>> partitions, Guard within) {
  std::vector<Cell> cells;
  if (algebra.satisfiable(within)) cells.push_back({within, {}});
  for (const std::vector<Guard>& partition : partitions) {
    std::vector<Cell> finer;
    for (const Cell& cell : cells) {
      for (uint32_t part = 0; part < partition.size(); ++part) {
        const Guard common = algebra.both(cell.guard, partition[part]);
        if (!algebra.satisfiable(common)) continue;
        algebra.budget().spend(20 + cell.parts.size());
        algebra.budget().hold(finer.size() * (sizeof(Cell) + 4 * cell.parts.size()));
        finer.emplace_back(Cell{common, cell.parts}).parts.push_back(part);
        if (common == cell.guard) break;
      }
    }
    cells = std::move(finer);
  }
  return cells;
}

}  // namespace nwp::ir
