// The experiment in section 5.4 of D'Antoni and Alur, "Symbolic Visibly Pushdown Automata". Prints Markdown.
#include <fmt/core.h>

#include <bit>
#include <chrono>

#include "frontend/load.h"
#include "passes/logic/translator.h"
#include "passes/nested/decide.h"
#include "passes/nested/operations.h"

namespace {

using namespace nwp;

// Six predicates on one field. The paper does not give its own, so these overlap each other in all ways.
struct Theory {
  const char* type;
  std::array<const char*, 6> predicates;  // `{0}` is the field
};

constexpr std::array<Theory, 3> kTheories{{
    {"int", {"{0} > 100", "{0} % 2 == 0", "{0} < 500", "{0} % 3 == 1", "{0} >= 50", "{0} % 5 == 0"}},
    {"string",
     {"{0} contains \"ab\"", "{0} matches \"[a-m]+\"", "{0} starts with \"a\"", "{0} matches \"(..)*\"",
      "{0} ends with \"z\"", "{0} matches \".{{3,9}}\""}},
    {"bits", {"{0} > 0x60", "{0} & 1 == 0", "{0} < 0x7b", "{0} & 0x20 != 0", "{0} >> 4 == 6", "{0} & 6 == 2"}},
}};

std::string stays(const char* state) {
  return fmt::format(
      "{0} -> {0} on event\n{0} -> {0} on call push any\n{0} -> {0} on return pop any\n{0} -> {0} on return pop "
      "empty\n",
      state);
}

// Some part of the trace takes these transitions from `before` to `after`.
std::string containing(int number, const std::string& transitions) {
  return fmt::format("automaton a{0} {{\ninitial before\nfinal after\n{1}{2}{3}}}\nproperty p{0} = a{0}\n", number,
                     stays("before"), stays("after"), transitions);
}

std::string five_automata(const Theory& theory) {
  const auto test = [&](size_t index) { return fmt::format(fmt::runtime(theory.predicates[index]), "x"); };
  const auto subword = [&](size_t call, size_t event, const char* exit) {
    return fmt::format(
        "before -> called on call[{}] push mark\ncalled -> inside on event[{}]\ninside -> after on return[{}] pop "
        "mark\n",
        test(call), test(event), exit);
  };
  return fmt::format("field x: {}\n", theory.type) +
         containing(1, "before -> after on return[return.x != x] pop any\n") +
         containing(2, fmt::format("before -> after on event[{}]\n", test(0))) +
         containing(3, subword(1, 2, "return.x == x")) + containing(4, subword(3, 4, "true")) +
         fmt::format(
             "automaton a5 {{\ninitial q\nfinal q\nq -> q on event[{}]\nq -> q on event[{}]\nq -> q on call push any\n"
             "q -> q on return pop any\nq -> q on return pop empty\n}}\nproperty p5 = a5\n",
             test(4), test(5));
}

class Stopwatch {
 public:
  template <class Work>
  auto time(const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    const double taken = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
    total += taken;
    worst = std::max(worst, taken);
    return result;
  }

  double total = 0;
  double worst = 0;
};

double run(const Theory& theory) {
  const frontend::Loaded loaded = frontend::load_text(five_automata(theory), "five.nwp");
  if (!loaded.ok()) throw std::runtime_error(loaded.diagnostics[0].message);
  ir::Budget budget;
  passes::Translator translator(loaded.specification, budget);
  ir::Guards& guards = translator.guards();

  Stopwatch determinizing;
  std::vector<ir::NestedAutomaton> products;
  std::vector<ir::NestedAutomaton> deterministic;
  for (unsigned members = 1; members < 32; ++members) {
    if (std::popcount(members) > 3) continue;
    const ir::Budget::Allowance allowance(budget);
    ir::NestedAutomaton& product = products.emplace_back(passes::universal());
    for (uint32_t index = 0; index < 5; ++index) {
      if ((members >> index & 1) != 0) product = passes::intersection(product, translator.as_written(index), guards);
    }
    deterministic.push_back(determinizing.time([&] { return passes::determinize(product, guards); }));
  }

  Stopwatch comparing;
  size_t pairs = 0;
  size_t equal = 0;
  const auto are_equal = [&](const ir::NestedAutomaton& left, const ir::NestedAutomaton& right) {
    const ir::Budget::Allowance allowance(budget);
    const bool same = !comparing.time([&] { return passes::find_disagreement(left, right, guards); });
    ++pairs;
    equal += same ? 1 : 0;
    return same;
  };
  for (size_t left = 0; left < deterministic.size(); ++left) {
    for (size_t right = 0; right <= left; ++right) are_equal(deterministic[left], deterministic[right]);
    if (!are_equal(deterministic[left], products[left])) throw std::runtime_error("determinization changed a language");
  }
  const auto& largest = *std::ranges::max_element(deterministic, {}, &ir::NestedAutomaton::states);
  fmt::print("| {} | {} | {} | {} | {:.0f} ms | {} | {} | {:.0f} ms | {:.0f} ms |\n", theory.type, deterministic.size(),
             largest.states(), largest.transitions.size(), determinizing.total, pairs, equal, comparing.total,
             comparing.worst);
  return determinizing.total + comparing.total;
}

}  // namespace

int main() {
  fmt::print(
      "| theory | automata | most states | its transitions | determinizing | pairs | equal | comparing | slowest pair "
      "|\n"
      "|---|--:|--:|--:|--:|--:|--:|--:|--:|\n");
  double total = 0;
  for (const Theory& theory : kTheories) total += run(theory);
  fmt::print("\nIn all: {:.1f} s.\n", total / 1000);
}
