#include "tests/support/random_trace.h"

#include <cmath>
#include <limits>

namespace nwp::testing {
namespace {

ir::Value random_value(ir::Type type, Random& random) {
  using Ints = std::numeric_limits<int64_t>;
  const bool extreme = random.chance(10);
  switch (type) {
    case ir::Type::Bool:
      return random.chance(50);
    case ir::Type::Int:
      if (extreme) return random.pick({Ints::min(), Ints::min() + 1, Ints::max() - 1, Ints::max()});
      return static_cast<int64_t>(random.below(8)) - 3;
    case ir::Type::Bits:
      if (extreme) return random.pick({~uint64_t{0}, uint64_t{1} << 63, uint64_t{0xff}});
      return uint64_t{random.below(8)};
    case ir::Type::Float:
      if (extreme) return random.pick({-0.0, std::nextafter(0.5, 1.0), std::nextafter(1.0, 0.0), -1e308});
      return random.pick({-1.5, 0.0, 0.25, 0.5, 1.0, 2.0});
    default:
      if (extreme)
        return std::string(random.pick({"a\nb", "\"", "\U0001F600", "abababababababababababababababababab"}));
      return std::string(random.pick({"", "a", "b", "ab", "ba", "aab", "AB", "é", "a1"}));
  }
}

}  // namespace

ir::Event random_event(const ir::Specification& specification, ir::EventKind kind, Random& random,
                       unsigned absent_percent) {
  ir::Event event{kind};
  // Most rules select by name, so it is absent less often.
  if (!random.chance(absent_percent / 4))
    event.fields[ir::kNameField] = std::string(random.pick({"a", "a", "b", "b", "c", "z"}));
  for (size_t field = ir::kTimeField.index; field < specification.fields.size(); ++field) {
    if (!random.chance(absent_percent))
      event.fields[ir::FieldId(field)] = random_value(specification.fields[field].type, random);
  }
  return event;
}

ir::Trace random_trace(const ir::Specification& specification, Random& random, const TraceOptions& options) {
  using enum ir::EventKind;
  ir::Trace trace;
  std::vector<size_t> open;
  const auto add = [&](ir::EventKind kind) {
    ir::Event event = random_event(specification, kind, random, options.absent_percent);
    if (kind == Call) open.push_back(trace.size());
    if (kind == Return && !open.empty()) {
      // Chance alone would seldom make a return agree with its call.
      for (const auto& [field, value] : trace[open.back()].fields) {
        if (random.chance(40)) event.fields[field] = value;
      }
      open.pop_back();
    }
    trace.push_back(std::move(event));
  };

  for (const size_t length = random.below(options.most_events + 1); trace.size() < length;) {
    const ir::EventKind kind = random.pick({Call, Call, Call, Return, Return, Return, Event, Event});
    if (kind != Return || !open.empty() || (!options.balanced && random.chance(20))) add(kind);
  }
  const bool finishes = options.balanced || random.chance(50);
  while (finishes && !open.empty()) add(Return);
  return trace;
}

}  // namespace nwp::testing
