#include <gtest/gtest.h>

#include "frontend/load.h"
#include "ir/labels.h"
#include "passes/logic/translator.h"
#include "tests/support/evaluator.h"
#include "tests/support/random_trace.h"
#include "tests/support/rounds.h"

namespace nwp::testing {
namespace {

constexpr const char* kFields =
    "field n: int\nfield m: int\nfield w: bits\nfield f: float\nfield s: string\nfield t: string\nfield b: bool\n";

// One guard, from its source.
struct Compiled {
  explicit Compiled(const std::string& source)
      : loaded(frontend::load_text(kFields + ("property p = no node[" + source + "]"), "guard.nwp")),
        translator(loaded.specification, budget),
        guards(translator.guards()) {
    if (!loaded.ok()) throw std::invalid_argument(source + ": " + loaded.diagnostics[0].message);
    formula = loaded.specification.formulas[loaded.specification.properties[0].formula].operands[0];
    guard = translator.guard(formula);
  }

  bool evaluates(const ir::Trace& node) const {
    return Evaluator(loaded.specification, node).truth_at_nodes(formula).at(1);
  }

  frontend::Loaded loaded;
  ir::Budget budget;
  passes::Translator translator;
  ir::Guards& guards;
  ir::FormulaId formula;
  ir::Guard guard;
};

ir::Trace trace_of(const ir::Label& label) {
  ir::Event own{ir::is_call(label.kind) ? ir::EventKind::Call : ir::EventKind::Event};
  ir::Event exit{ir::EventKind::Return};
  for (const auto& [slot, value] : label.values)
    (slot.source == ir::Source::Own ? own : exit).fields[slot.field] = value;
  if (label.kind == ir::NodeKind::StrayReturn) return {exit};
  return label.kind == ir::NodeKind::MatchedCall ? ir::Trace{own, exit} : ir::Trace{own};
}

std::string random_guard(Random& random, int depth) {
  if (depth > 0) {
    const std::string left = random_guard(random, depth - 1);
    return (random.chance(25) ? "not (" : "(") + left + random.pick({" and ", " and ", " and ", " or ", " iff "}) +
           random_guard(random, depth - 1) + ")";
  }
  return random.pick({"n < 1",
                      "n + m == 2",
                      "2 * n > m",
                      "n % 3 == 1",
                      "n / 2 == -1",
                      "return.n == n",
                      "return.n > n + 1",
                      "return.n < m",
                      "return.n % 2 == 0",
                      "2 * return.n == n",
                      "return.n / 3 > m",
                      "(return.n - n) % 4 == m",
                      "5 * return.n <= m",
                      "n > 9223372036854775806",
                      "w & 1 == 1",
                      "w + 1 < w",
                      "return.w == w >> 1",
                      "f < 0.5",
                      "f > 0.25",
                      "return.f > f",
                      "f == 0",
                      "s == \"a\"",
                      "s != t",
                      "s matches \"a*b?\"",
                      "t contains \"b\"",
                      "return.s == s",
                      "return.s != t",
                      "return.s starts with \"a\"",
                      "b",
                      "b == return.b",
                      "has n",
                      "has return.s",
                      "is call",
                      "has return"});
}

TEST(Guards, SolverAndEvaluatorAgree) {
  size_t unsatisfiable = 0;
  for (const uint64_t seed : seeds(120)) {
    Random random(seed);
    const std::string source = random_guard(random, 3);
    SCOPED_TRACE(source);
    Compiled own(source);
    const std::optional<ir::Label> example = own.guards.example(own.guard);
    ASSERT_EQ(example.has_value(), own.guards.satisfiable(own.guard));
    EXPECT_TRUE(!example || own.evaluates(trace_of(*example)));
    unsatisfiable += example ? 0 : 1;
    for (int round = 0; round < 40; ++round) {
      const ir::Trace node = {random_event(own.loaded.specification, ir::EventKind::Call, random),
                              random_event(own.loaded.specification, ir::EventKind::Return, random)};
      ASSERT_EQ(own.guards.holds(own.guard, ir::node_labels(node)[1]), own.evaluates(node));
      ASSERT_TRUE(example || !own.evaluates(node));
    }
  }
  EXPECT_GT(unsatisfiable, 3);
}

TEST(Guards, ProjectionKeepsTheCallsThatSomeReturnFits) {
  size_t exact = 0;
  for (const uint64_t seed : seeds(80)) {
    Random random(seed);
    const std::string source = random_guard(random, 2) + " and " + random_guard(random, 1);
    SCOPED_TRACE(source);
    Compiled own(source);
    ir::Guards& guards = own.guards;
    const ir::Guard matched = guards.at(ir::NodeKind::MatchedCall, own.guard);
    const ir::Projection::Result calls = own.translator.projection().calls_of(matched);
    exact += calls.exact ? 1 : 0;
    for (int round = 0; round < 6; ++round) {
      const ir::Event call = random_event(own.loaded.specification, ir::EventKind::Call, random, 10);
      ir::Guard with_call = matched;
      for (size_t index = 0; index < guards.fields().size(); ++index) {
        const auto value = call.fields.find(ir::FieldId(index));
        const ir::Slot slot{ir::FieldId(index)};
        const ir::Guard fixed = value == call.fields.end() ? guards.complement(guards.has(slot))
                                                           : guards.compare(guards.term(slot), ir::Relation::Equal,
                                                                            guards.term(value->second));
        with_call = guards.both(with_call, guards.at(ir::NodeKind::MatchedCall, fixed));
      }
      const bool kept = guards.holds(calls.guard, ir::node_labels({call})[0]);
      EXPECT_TRUE(calls.exact ? kept == guards.satisfiable(with_call) : kept || !guards.satisfiable(with_call));
    }
  }
  EXPECT_GT(exact, 70);
}

TEST(Guards, ProjectionIsExactWithLargeFactorsAndDivisors) {
  for (const char* source :
       {"1000 * return.n >= n and 1000 * return.n <= m", "return.n / 10 == n", "duration % 1ms == 0 and duration > 0",
        "(return.n + n) % 256 == m", "return.n % 1000 == n % 1000 and return.n - n < m",
        "return.w & w == 0 and return.w != 0"}) {
    Compiled own(source);
    for (const ir::Guard guard : {own.guard, own.guards.complement(own.guard)}) {
      EXPECT_TRUE(own.translator.projection().calls_of(own.guards.at(ir::NodeKind::MatchedCall, guard)).exact)
          << source;
    }
  }
}

TEST(Guards, ALongListOfConstantsIsDecidedExactly) {
  using namespace ir;
  Budget budget(0.1);
  Guards guards(budget);
  const Slot slot{guards.add_field({"n", "n", Type::Int})};
  const auto is = [&](Relation relation, int64_t number) {
    return guards.compare(guards.term(slot), relation, guards.term(Value(number)));
  };
  std::vector<Guard> members;
  for (int64_t number = 0; number < 3000; ++number) {
    if (number != 70) members.push_back(is(Relation::Equal, number));
  }
  const Guard listed = guards.any_of(members);
  const Guard unlisted = guards.without(is(Relation::GreaterEqual, 0), listed);
  EXPECT_FALSE(guards.overlap(listed, is(Relation::Less, 0)));
  EXPECT_TRUE(guards.overlap(listed, is(Relation::Greater, 2998)));
  EXPECT_FALSE(guards.overlap(unlisted, is(Relation::Less, 70)));
  EXPECT_EQ(guards.example(guards.both(unlisted, is(Relation::Less, 200))).value_or(Label()).values[slot],
            Value(int64_t{70}));
}

TEST(Guards, KnowTheEdgesOfEachType) {
  for (const char* source :
       {"n > 9223372036854775807", "n + 1 < n", "w < 0", "f > 0.5 and f < 0.5000000000000001", "f == 0 and f != -0.0",
        "s matches \"a|b\" and t matches \"a|b\" and name matches \"a|b\" and s != t and t != name and s != name",
        "not is call and not has return and has return.n", "n / 2 == -1 and n > -1"}) {
    Compiled own(source);
    EXPECT_FALSE(own.guards.satisfiable(own.guard)) << source;
  }
  for (const char* source : {"n + 1 > 9223372036854775807", "w + 1 < w", "f > 0.5 and f < 0.5000000000000002",
                             "not n == 1 and not n != 1"}) {
    Compiled own(source);
    EXPECT_TRUE(own.evaluates(trace_of(own.guards.example(own.guard).value()))) << source;
  }
}

}  // namespace
}  // namespace nwp::testing
