#include "tests/passes/samples.h"

#include <utility>

#include "frontend/load.h"
#include "frontend/render.h"
#include "ir/labels.h"
#include "passes/nested/decide.h"
#include "passes/nested/operations.h"
#include "passes/proof/realize.h"
#include "tests/passes/random_automaton.h"
#include "tests/support/evaluator.h"

namespace nwp::testing {

using namespace ir;

Specification specification_of(const std::string& source) {
  frontend::Loaded loaded = frontend::load_text(source, "test.nwp");
  for (const Diagnostic& diagnostic : loaded.diagnostics) {
    if (diagnostic.severity != Diagnostic::Severity::Error) continue;
    throw std::invalid_argument(frontend::render(diagnostic, loaded.specification.files, false));
  }
  return std::move(loaded.specification);
}

SourceOptions options_for(uint64_t seed) {
  return {.depth = 1 + static_cast<int>(seed % 3),
          .values = seed % 4 != 0,
          .neighbours = seed % 5 == 0,
          .assumptions = seed % 7 < 2};
}

std::optional<Trace> continuation(const Trace& prefix, passes::Demand demand, passes::Translator& translator,
                                  passes::Goals& goals) {
  const Specification& specification = translator.specification();
  Guards& guards = translator.guards();
  NestedAutomaton starts = passes::universal();
  const std::vector<NodePlaces> places = node_places(prefix);
  for (size_t at = prefix.size(); at-- > 0;) {
    static constexpr std::array kMoves = {Move::Event, Move::Call, Move::ReturnOnEmpty, Move::Return};
    const Guard guard = exact_guard(prefix[at], specification.fields.size(), guards);
    const uint32_t next = std::exchange(starts.initial[0], starts.add_state(false));
    starts.add({kMoves[static_cast<size_t>(places[at].kind)], starts.initial[0], next, 0, guard}, guards.budget());
  }
  for (const passes::Difference& way : goals.differences(passes::assuming(specification, {demand}))) {
    const auto sketch = passes::find_difference(passes::intersection(starts, way.wanted, guards), way.unwanted, guards);
    std::optional<Trace> trace = sketch ? passes::realize(*sketch, guards) : std::nullopt;
    if (!trace) continue;
    std::ranges::copy(prefix, trace->begin());
    Evaluator evaluator(specification, *trace);
    if (evaluator.assumptions_hold() && evaluator.holds(demand.formula) == demand.holds) return trace;
  }
  return std::nullopt;
}

}  // namespace nwp::testing
