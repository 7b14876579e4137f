#include "passes/values/replay.h"

#include "ir/labels.h"
#include "ir/parts.h"
#include "passes/logic/translator.h"
#include "runtime/values/codec.h"
#include "runtime/values/engine.h"

namespace nwp::passes {

namespace {

std::vector<runtime::Value> values_of(const ir::Event& event, size_t fields) {
  std::vector<runtime::Value> values(fields);
  for (const auto& [field, content] : event.fields) {
    runtime::Value& value = values.at(field.index);
    value.present = 1;
    std::visit(ir::Overloaded{[&](const std::string& text) {
                                value.text = text.data();
                                value.size = text.size();
                              },
                              [&](double real) { value.real = real; },
                              [&](auto number) { value.bits = static_cast<uint64_t>(number); }},
               content);
  }
  return values;
}

}  // namespace

struct Replayer::Parts {
  size_t fields = 0;
  runtime::Detail detail = runtime::Detail::Verdicts;
  std::vector<runtime::PropertyInfo> properties;
  std::string rules;
  std::vector<ir::Guard> tests;
  const ir::Guards* guards = nullptr;  // of the tests
  runtime::ValueCode code{};
  std::unique_ptr<runtime::ValueEngine> engine;
  std::unique_ptr<runtime::ValueRun> run;

  // What generated code would hand over with each event.
  std::vector<uint64_t> tests_passed(const ir::Trace& trace) const {
    std::vector<uint64_t> passed(trace.size());
    if (tests.empty()) return passed;
    const std::vector<ir::Label> labels = ir::node_labels(trace);
    for (size_t event = 0; event < trace.size(); ++event) {
      for (size_t bit = 0; bit < tests.size(); ++bit)
        passed[event] |= uint64_t{guards->holds(tests[bit], labels[event])} << bit;
    }
    return passed;
  }
};

Replayer::Replayer(const ir::Specification& specification, const std::vector<ValueGoal>& goals, ValueOptions options)
    : parts_(std::make_unique<Parts>()) {
  Parts& own = *parts_;
  own.fields = specification.fields.size();
  own.properties.resize(goals.size());
  if (std::ranges::any_of(goals, &ValueGoal::lists)) own.detail = runtime::Detail::AllOffenders;
  for (size_t field = 0; field < own.fields; ++field) options.fields.emplace_back(field);
  std::vector<ValueGoal> numbered = goals;
  for (uint32_t at = 0; at < numbered.size(); ++at) numbered[at].property = at;
  ValueProgram program = compile_values(specification, numbered, options);
  runtime::values::encode(program.rules, own.rules);
  own.tests = std::move(program.tests);
  if (options.translator != nullptr) own.guards = &options.translator->guards();
  own.code = {
      {{own.rules.data(), own.rules.size()}}, runtime::nwp_make_value_engine_v2, runtime::nwp_make_expression_v2};
  own.engine.reset(runtime::nwp_make_value_engine_v2(&own.code, runtime::ValueEngine::kDefaultMostBytes));
  if (own.engine) own.run.reset(own.engine->make_run());
  if (!own.run) throw std::bad_alloc();
}

Replayer::~Replayer() = default;

std::vector<Decision> Replayer::run(const ir::Trace& trace) {
  runtime::ValueRun& run = *parts_->run;
  std::vector<Decision> decisions(parts_->properties.size());
  std::vector<bool> is_decided(decisions.size());
  uint64_t events = 0;
  const auto attend = [&](runtime::Alert alert, bool at_end) {
    if ((alert & runtime::kMemoryAlert) != 0) throw std::bad_alloc();
    for (size_t goal = 0; alert != 0 && goal < decisions.size(); ++goal) {
      if (is_decided[goal] || runtime::is_open(run.possible(goal))) continue;
      is_decided[goal] = true;
      decisions[goal] = {run.possible(goal) == runtime::kCanHold, events, at_end};
    }
  };
  const runtime::Program program{.properties = {parts_->properties.data(), parts_->properties.size()}};
  attend(run.start(parts_->detail, &program), false);
  const std::vector<uint64_t> tests = parts_->tests_passed(trace);
  for (const ir::Event& event : trace) {
    ++events;
    attend(runtime::nwp_remember_v2(&run, static_cast<runtime::EventKind>(event.kind),
                                    values_of(event, parts_->fields).data(), tests[events - 1], 0),
           false);
  }
  attend(run.finish(), true);
  std::vector<runtime::Conviction> convictions;
  run.take_convictions(convictions);
  for (const runtime::Conviction& conviction : convictions) {
    Decision& decision = decisions[conviction.property];
    for (const runtime::Offender& offender : conviction.nodes) {
      offender.value ? decision.values.push_back(offender.value->value) : decision.nodes.push_back(offender.event);
    }
  }
  return decisions;
}

}  // namespace nwp::passes
