// safe_sets RULES.nwp: follows a chain of calls with the nondeterministic engine. At each it times the engine's own
// form of the safe sets, as clauses, and then the two ways to list them. Prints one line of figures for each call.
#include <fmt/core.h>

#include <chrono>
#include <memory>

#include "bench/minimal_sets.h"
#include "codegen/descriptors.h"
#include "frontend/load.h"
#include "passes/monitor/plan.h"
#include "runtime/engine/lazy/outlook.h"

namespace {

using namespace nwp;
using runtime::Bits;

constexpr size_t kMostSets = 2000;
constexpr size_t kDepth = 4;

// A lazy machine in the form that the compiler would write.
class LoadedCode {
 public:
  explicit LoadedCode(const ir::LazyMachine& machine) {
    const auto [initial, final] = codegen::state_bits(machine);
    const auto relation = [&](const ir::LazyMachine::Edges& edges) { return keep(codegen::chunks_of(edges)); };
    const auto way = [&](const ir::LazyMachine::Way& one) {
      return runtime::Way{one.outcome, one.first_wanted, one.first_unwanted, one.end, each(one.trees, relation)};
    };
    const auto moves = [&](const auto& letter) {
      return each(letter, [&](const auto& move) { return runtime::StackMove{move.symbol, relation(move.relation)}; });
    };
    code = {keep(initial),
            keep(final),
            each(machine.ways, way),
            each(machine.events, relation),
            each(machine.strays, relation),
            each(machine.calls, moves),
            each(machine.returns, moves),
            each(machine.returns_of_call,
                 [&](const ir::Words& letters) { return keep(Bits(letters.begin(), letters.end())); })};
  }

  runtime::LazyCode code{};

 private:
  template <class T>
  runtime::Array<T> keep(std::vector<T> items) {
    const auto owned = std::make_shared<std::vector<T>>(std::move(items));
    arrays_.push_back(owned);
    return {owned->data(), owned->size()};
  }

  template <class T, class Convert>
  runtime::Array<std::invoke_result_t<Convert, const T&>> each(const std::vector<T>& items, const Convert& convert) {
    std::vector<std::invoke_result_t<Convert, const T&>> converted(items.size());
    std::ranges::transform(items, converted.begin(), convert);
    return keep(std::move(converted));
  }

  std::vector<std::shared_ptr<void>> arrays_;
};

template <class Work>
auto timed(double& seconds, const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  auto result = work();
  seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

// Whether the verdict "holds" is still open.
bool compare_forms(const runtime::Outlook& outlook, const runtime::RunPairs& state, double clause_seconds) {
  bench::Sets clauses;
  for (const runtime::Prospect& failure : outlook.back()) {
    if (runtime::intersect(failure.wanted, state.rows)) clauses.push_back(failure.unwanted);
  }
  const bool safe =
      std::ranges::all_of(clauses, [&](const Bits& clause) { return runtime::intersect(clause, state.rows); });
  double union_seconds = 0;
  double solver_seconds = 0;
  const auto unions = timed(union_seconds, [&] { return bench::by_unions(clauses, state.rows.size(), kMostSets); });
  const auto solved = timed(solver_seconds, [&] { return bench::by_solver(clauses, state.rows.size(), kMostSets); });
  const auto is_reached = [&](const Bits& set) {
    return std::ranges::equal(set, state.rows, [](uint64_t part, uint64_t whole) { return (part & ~whole) == 0; });
  };
  if ((unions && unions != solved) || (solved && std::ranges::any_of(*solved, is_reached) != safe)) {
    throw std::runtime_error("the forms of the safe sets disagree");
  }
  fmt::print("{} {} {} {} {} {}\n", clauses.size(), solved ? solved->size() : kMostSets + 1, clause_seconds,
             union_seconds, unions ? 1 : 0, solver_seconds);
  return !safe;
}

}  // namespace

int main(int argc, char** argv) {
  const frontend::Loaded loaded = frontend::load_file(argc == 2 ? argv[1] : "");
  if (!loaded.ok()) throw std::runtime_error(loaded.diagnostics[0].message);
  ir::Budget budget(0.1);
  passes::Translator translator(loaded.specification, budget);
  const ir::MachinePlan judge = passes::JudgeChooser(translator, passes::Engine::Nondeterministic)
                                    .judge(loaded.specification.properties[0].formula);
  const auto& machine = std::get<ir::LazyMachine>(judge);
  if (!machine.exact_trees) return 0;

  const LoadedCode loaded_code(machine);
  const runtime::Summaries summaries(loaded_code.code);
  const runtime::Outlooks outlooks(loaded_code.code);
  runtime::RunPairs state = summaries.initial();
  runtime::Outlook outlook = outlooks.top_level();
  for (size_t depth = 0; depth < kDepth; ++depth) {
    const ir::Label label{ir::NodeKind::PendingCall, {{{ir::kNameField}, fmt::format("a{}", depth % 2)}}};
    const auto fits = [&](ir::Guard letter) { return translator.guards().holds(letter, label); };
    const uint32_t call = std::ranges::find_if(machine.call_letters, fits) - machine.call_letters.begin();
    const runtime::RunPairs inner = summaries.entered(state, call);
    double seconds = 0;
    outlook = timed(seconds, [&] { return outlooks.inside(outlook, state, call, inner); });
    state = inner;
    if (!compare_forms(outlook, state, seconds)) break;
  }
}
