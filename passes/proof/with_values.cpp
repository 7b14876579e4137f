#include "passes/proof/with_values.h"

#include <random>

#include "ir/reach.h"
#include "passes/proof/abstraction.h"
#include "passes/values/replay.h"

namespace nwp::passes {

using namespace ir;

namespace {

// Climbs from a trace towards one that meets all the demands, by small random changes. The seed is fixed, so the
// answer is the same on every machine.
class TraceClimber {
 public:
  TraceClimber(const Specification& specification, std::vector<Demand> demands, Budget& budget)
      : demands_(std::move(demands)),
        budget_(budget),
        replayer_(specification, goals_of(demands_), {.assumes_nothing = true}) {
    std::vector<FormulaId> roots;
    roots.reserve(demands_.size());
    for (const Demand demand : demands_) roots.push_back(demand.formula);
    const Dependencies used = reach(specification, roots);
    for (const Slot slot : used.slots) choices_[slot.field] = plain_values(specification.fields[slot.field.index].type);
    for (const FormulaId id : used.formulas) note_constants(specification, specification.formulas[id]);
  }

  bool meets_all(const Trace& trace) { return missed(trace) == 0; }

  std::optional<Trace> climb(const Trace& start, size_t rounds) {
    constexpr size_t kStepsPerRound = 60;
    for (size_t round = 0; round < rounds; ++round) {
      Trace best = start;
      size_t fewest = missed(best);
      for (size_t step = 0; step < kStepsPerRound && fewest > 0; ++step) {
        Trace next = changed(best);
        const size_t count = missed(next);
        if (count <= fewest) std::tie(best, fewest) = std::pair(std::move(next), count);
      }
      if (fewest == 0) return shrunk(std::move(best));
    }
    return std::nullopt;
  }

 private:
  static std::vector<ValueGoal> goals_of(const std::vector<Demand>& demands) {
    std::vector<ValueGoal> goals;
    goals.reserve(demands.size());
    for (const Demand demand : demands) goals.push_back({demand.formula});
    return goals;
  }

  static std::vector<Value> plain_values(Type type) {
    switch (type) {
      case Type::Bool:
        return {false, true};
      case Type::Int:
        return {int64_t{0}, int64_t{1}, int64_t{2}, int64_t{-1}};
      case Type::Bits:
        return {uint64_t{0}, uint64_t{1}, uint64_t{2}};
      case Type::Float:
        return {0.0, 1.0, -1.5};
      case Type::String:
        break;
    }
    return {std::string("a"), std::string("1")};
  }

  // A constant of a test is a likely value for the fields in that test, or for any if it names none.
  void note_constants(const Specification& specification, const Formula& test) {
    if (test.op != Formula::Op::Compare && test.op != Formula::Op::TestText) return;
    std::vector<Value> constants;
    std::vector<FieldId> fields;
    if (test.op == Formula::Op::TestText) constants.emplace_back(test.text);
    std::set<TermId> seen;
    for (std::vector<TermId> waiting{test.left, test.op == Formula::Op::Compare ? test.right : test.left};
         !waiting.empty();) {
      const TermId id = waiting.back();
      waiting.pop_back();
      if (!seen.insert(id).second) continue;
      const Term& term = specification.terms[id];
      if (term.arity() > 0) waiting.push_back(term.left);
      if (term.arity() > 1) waiting.push_back(term.right);
      if (term.op == Term::Op::Slot) fields.push_back(term.slot.field);
      if (term.op == Term::Op::Text) constants.emplace_back(term.text);
      for (const int step : {0, 1, -1}) {
        if (term.op == Term::Op::Real) constants.emplace_back(term.real + step);
        if (term.op == Term::Op::Number) constants.emplace_back(static_cast<int64_t>(term.number + step));
        if (term.op == Term::Op::Number) constants.emplace_back(static_cast<uint64_t>(term.number + step));
      }
    }
    for (auto& [field, values] : choices_) {
      if (!fields.empty() && std::ranges::count(fields, field) == 0) continue;
      for (const Value& constant : constants) {
        if (constant.index() == values[0].index() && values.size() < kMostChoices) values.push_back(constant);
      }
    }
  }

  size_t missed(const Trace& trace) {
    constexpr uint64_t kStepsPerEvent = 200;
    budget_.spend(kStepsPerEvent * (trace.size() + 1));
    const std::vector<Decision> decisions = replayer_.run(trace);
    size_t count = 0;
    for (size_t at = 0; at < demands_.size(); ++at) count += decisions[at].holds == demands_[at].holds ? 0 : 1;
    return count;
  }

  size_t below(size_t count) { return random_() % count; }

  void set_at_random(Event& event, FieldId field) {
    const std::vector<Value>& values = choices_.at(field);
    event.fields[field] = values[below(values.size())];
  }

  Trace changed(Trace trace) {
    constexpr size_t kLongest = 24;
    const size_t way = trace.empty() ? 0 : below(trace.size() < kLongest ? 8 : 5) + (trace.size() < kLongest ? 0 : 3);
    if (way < 2) {
      Event event{.kind = below(2) == 0 ? EventKind::Event : below(2) == 0 ? EventKind::Call : EventKind::Return};
      for (const auto& [field, values] : choices_) {
        if (below(4) > 0) set_at_random(event, field);
      }
      trace.insert(trace.begin() + below(trace.size() + 1), std::move(event));
      return trace;
    }
    const size_t at = below(trace.size());
    if (way == 2) trace.insert(trace.begin() + at, 1 + below(4), Event(trace[at]));
    if (way == 3) trace.erase(trace.begin() + at);
    if (way < 4 || choices_.empty()) return trace;
    const FieldId field = std::next(choices_.begin(), below(choices_.size()))->first;
    const std::map<FieldId, Value> other = trace[below(trace.size())].fields;
    if (way < 6) set_at_random(trace[at], field);
    if (way >= 6)
      other.contains(field) ? void(trace[at].fields[field] = other.at(field)) : void(trace[at].fields.erase(field));
    return trace;
  }

  Trace shrunk(Trace trace) {
    const auto keep_if_still_met = [&](Trace smaller) {
      const bool is_met = meets_all(smaller);
      if (is_met) trace = std::move(smaller);
      return is_met;
    };
    for (bool has_shrunk = true; std::exchange(has_shrunk, false);) {
      for (size_t at = trace.size(); at-- > 0;) {
        Trace shorter = trace;
        shorter.erase(shorter.begin() + at);
        has_shrunk |= keep_if_still_met(std::move(shorter));
      }
    }
    for (size_t at = 0; at < trace.size(); ++at) {
      for (const auto& [field, values] : choices_) {
        Trace plainer = trace;
        if (plainer[at].fields.erase(field) > 0) keep_if_still_met(std::move(plainer));
      }
    }
    return trace;
  }

  static constexpr size_t kMostChoices = 40;

  std::vector<Demand> demands_;
  Budget& budget_;
  Replayer replayer_;
  std::map<FieldId, std::vector<Value>> choices_;
  std::mt19937_64 random_;  // NOLINT(cert-msc51-cpp,cert-msc32-c)
};

// With Found, the trace meets only the abstraction.
Search by_abstraction(const Specification& specification, const std::vector<Demand>& all, Budget& budget,
                      double portion) {
  Abstraction abstraction(specification);
  std::vector<Demand> plain;
  plain.reserve(all.size());
  for (const Demand demand : all) plain.push_back(abstraction.abstract(demand));
  std::ranges::copy(abstraction.facts(), std::back_inserter(plain));
  Search search = Prover(std::move(abstraction.plain), budget).find({}, plain, portion);
  for (Event& event : search.trace) {
    std::erase_if(event.fields, [&](const auto& entry) { return entry.first.index >= specification.fields.size(); });
  }
  return search;
}

}  // namespace

Search find_with_values(const Specification& specification, const std::vector<Demand>& demands,
                        const std::vector<Demand>& further, Budget& budget, double portion) {
  std::vector<Demand> all = demands;
  all.insert(all.end(), further.begin(), further.end());
  TraceClimber climber(specification, all, budget);
  const auto rounds = static_cast<size_t>(300 * portion);
  const auto climb = [&](const Trace& start, size_t count) {
    return attempt(budget, portion, [&] { return climber.climb(start, std::max<size_t>(count, 1)); })
        .value_or(std::nullopt);
  };
  const Budget::Allowance allowance(budget);
  if (climber.meets_all({})) return {Search::Result::Found};
  if (std::optional<Trace> trace = climb({}, rounds / 10)) return {Search::Result::Found, std::move(*trace)};
  const Search abstract = by_abstraction(specification, all, budget, portion);
  if (abstract.impossible()) return {.result = Search::Result::None, .needed = further};
  for (const Trace& start : {abstract.trace, Trace()}) {
    if (std::optional<Trace> trace = climb(start, rounds)) return {Search::Result::Found, std::move(*trace)};
  }
  if (!abstract.found()) return {.reason = abstract.reason, .span = abstract.span};
  return {.reason =
              "it depends on how values are related across nodes, and neither a proof nor a small trace was found"};
}

}  // namespace nwp::passes
