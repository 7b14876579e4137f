#include "passes/proof/prover.h"

#include <fmt/core.h>
#include "ir/shares.h"

#include "passes/hedge/explore.h"
#include "passes/hedge/shortest.h"
#include "passes/logic/survey.h"
#include "passes/nested/decide.h"
#include "passes/proof/neighbours.h"
#include "passes/proof/realize.h"
#include "passes/proof/with_values.h"

namespace nwp::passes {

using namespace ir;

Prover::Prover(Specification specification, Budget& budget)
    : specification_(std::move(specification)),
      neighbour_facts_(add_neighbour_facts(specification_)),
      traits_(specification_),
      translator_(specification_, budget),
      goals_(translator_) {}

std::optional<Sketch> Prover::by_product(const std::vector<Demand>& demands) {
  HedgeAutomaton all = constant(kHolds);
  for (const Demand demand : demands) {
    const auto combine = [&](std::span<const Outcome> both) {
      return both[0] == kHolds && (both[1] == kHolds) == demand.holds ? kHolds : kFails;
    };
    all = product({&all, &translator_.closed(demand.formula)}, combine, translator_.guards());
  }
  return shortest_sketch(all, translator_.guards());
}

std::optional<Sketch> Prover::by_antichains(const std::vector<Demand>& demands) {
  for (const Difference& difference : goals_.differences(demands)) {
    if (auto sketch = find_difference(difference.wanted, difference.unwanted, translator_.guards())) return sketch;
  }
  return std::nullopt;
}

std::optional<Sketch> Prover::find_sketch(const std::vector<Demand>& demands, double portion) {
  Budget& budget = translator_.budget();
  const auto is_nondeterministic = [&](Demand demand) {
    return has_nondeterministic_part(specification_.formulas, demand.formula);
  };
  if (std::ranges::any_of(demands, is_nondeterministic)) {
    if (prefers_shortest_) {
      if (auto answer = attempt(budget, portion, [&] { return by_product(demands); })) return std::move(*answer);
    }
    for (const double part : {std::min(portion, share::kShortProof), portion}) {
      if (auto answer = attempt(budget, part, [&] { return by_antichains(demands); })) return std::move(*answer);
      if (part == portion) break;
      if (auto answer = attempt(budget, part, [&] { return by_product(demands); })) return std::move(*answer);
    }
  }
  const Budget::Allowance allowance(budget, portion);
  return by_product(demands);
}

Search Prover::find_real(const std::vector<Demand>& demands, double portion) {
  std::vector<Demand> with_facts = demands;
  for (const bool knows_neighbours : {false, true}) {
    const std::optional<Sketch> sketch = find_sketch(with_facts, portion);
    if (!sketch) return {Search::Result::None};
    std::optional<Trace> trace = realize(*sketch, translator_.guards());
    if (trace && std::ranges::all_of(demands, [&](Demand demand) { return goals_.meets(*trace, demand); })) {
      return {Search::Result::Found, std::move(*trace)};
    }
    if (knows_neighbours) break;
    std::set<FieldId> fields;
    for (const Demand demand : demands) {
      Survey uses = survey(specification_, demand.formula);
      if (uses.uses_neighbours) fields.merge(uses.fields);
    }
    for (const auto& [field, fact] : neighbour_facts_) {
      if (fields.contains(field)) with_facts.push_back({fact});
    }
    if (fields.empty()) return {.reason = "the solver gave up on the values of a trace"};
  }
  return {.reason = "the analysis treats neighbours' fields as free values, and the trace that it found cannot occur"};
}

Search Prover::find(std::vector<Demand> demands, const std::vector<Demand>& further, double portion) {
  const auto relates_values = [&](Demand demand) { return !is_plain(demand.formula); };
  if (std::ranges::none_of(demands, relates_values) && std::ranges::none_of(further, relates_values)) {
    return find_by_automata(std::move(demands), further, portion);
  }
  return find_with_values(specification_, demands, further, translator_.budget(), portion);
}

Search Prover::find_by_automata(std::vector<Demand> demands, const std::vector<Demand>& further, double portion) {
  const Budget::Allowance allowance(translator_.budget(), portion);
  const size_t first_needed = demands.size();
  try {
    for (;;) {
      Search search = find_real(demands, portion);
      if (search.impossible()) search.needed.assign(demands.begin() + first_needed, demands.end());
      if (!search.found()) return search;
      const auto failed =
          std::ranges::find_if(further, [&](Demand demand) { return !goals_.meets(search.trace, demand); });
      if (failed == further.end()) return search;
      demands.push_back(*failed);
    }
  } catch (const TooLarge& error) {
    return {.reason = fmt::format("the analysis passes the budget of {}, which --budget raises", error.what()),
            .span = error.span};
  }
}

}  // namespace nwp::passes
