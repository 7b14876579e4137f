#include "runtime/engine/run.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "runtime/engine/step_memo.h"
#include "runtime/engine/tracker.h"

namespace nwp::runtime {

using Role = MachineCode::Role;

Session::Session(const Program& program, Detail detail, uint64_t cache_bytes, uint64_t most_remembered_bytes)
    : program_(program), detail_(detail), counts_(program.code->machines.size), is_split_(program.properties.size) {
  for (const MachineCode& machine : program.code->machines) {
    if (machine.role == Role::Offenders && machine.number > 0) is_split_[machine.property] = true;
  }
  for (uint64_t index = 0; index < counts_.size(); ++index) {
    if (program.code->machines[index].role == Role::Tally) tallies_.push_back(index);
  }
  if (program.code->memo != nullptr) memo_ = std::make_unique<StepMemo>(*program.code, tallies_, cache_bytes);
  if (const ValueCode* values = program.code->values) {
    value_engine_.reset(values->make_engine(values, most_remembered_bytes));
    if (!value_engine_) throw std::bad_alloc();
  }
  if (program.code->make_lazy_engine == nullptr) return;
  lazy_engine_.reset(program.code->make_lazy_engine(program.code, cache_bytes));
  if (!lazy_engine_) throw std::bad_alloc();
}

Session::~Session() = default;

std::vector<std::vector<uint64_t>> Session::applied() {
  std::vector<uint64_t> counts = counts_;
  if (memo_) std::ranges::transform(counts, memo_->counts(), counts.begin(), std::plus());
  std::vector<std::vector<uint64_t>> applied;
  for (const PropertyInfo& property : program_.properties) applied.emplace_back(property.filters.size);
  for (const uint32_t index : tallies_) {
    const MachineCode& machine = program_.code->machines[index];
    applied[machine.property][machine.number] = counts[index];
  }
  return applied;
}

Run::Run(Session& session, Listener& listener)
    : session_(session),
      listener_(listener),
      code_(*session.program_.code),
      core_(nwp_create_v2(&code_, session.lazy_engine_.get(), session.value_engine_.get()), nwp_destroy_v2) {
  if (!core_) throw std::bad_alloc();
  core_->detail = session.detail_;
  core_->program = &session.program_;
  const auto nodes = session.detail_ == Detail::Explain ? Tracker::Keeps::OneNode : Tracker::Keeps::AllNodes;
  trackers_.reserve(code_.machines.size - code_.judges);
  for (uint64_t index = code_.judges; index < code_.machines.size; ++index) {
    const bool counts = code_.machines[index].role == Role::Tally;
    trackers_.emplace_back(session.program_, *core_, index, counts ? Tracker::Keeps::Count : nodes);
  }
}

Run::~Run() = default;

void Run::start() {
  if (std::exchange(has_tracked_, false)) std::ranges::for_each(trackers_, &Tracker::clear);
  convictions_.clear();
  listed_.clear();
  place_ = 0;
  stopped_ = false;
  reported_undecided_ = session_.program_.properties.size;
  nwp_start_v2(core_.get());
  report(false);
  if (session_.memo_) session_.memo_->start(*core_);
}

bool Run::has_quiet_feed() const { return code_.memo != nullptr && code_.memo->take_known != nullptr; }

size_t Run::feed_quiet(const EventBatch& batch) {
  // It writes above the top of the stack. Without that room it takes nothing, and the next call meets the lack.
  if (core_->top == core_->last) nwp_grow_v2(core_.get());
  const size_t taken = code_.memo->take_known(core_.get(), batch.kinds, batch.values, batch.width * sizeof(Value),
                                              batch.places, batch.count);
  if (taken > 0) place_ = batch.places[taken - 1];
  return taken;
}

void Run::attend(EventKind kind, const Value* values, Alert alert) {
  if (stopped_) return;
  settle(kind, values, alert);
  if (session_.memo_) session_.memo_->follow_alert(*core_, alert);
}

void Run::settle(EventKind kind, const Value* values, Alert alert) {
  if ((alert & kMemoryAlert) != 0) {
    nwp_settle_v2(core_.get(), kind, alert);
    return report(false);
  }
  std::vector<Offender> convicted;
  for (Alert lanes = alert >> kFirstQueryLane; lanes != 0; lanes &= lanes - 1) {
    for (size_t at = std::countr_zero(lanes); at < trackers_.size(); at += kQueryLanes) {
      const uint64_t machine = trackers_[at].machine();
      if (std::exchange(core_->machine(machine).unreported, 0) == 0) continue;
      has_tracked_ = true;
      trackers_[at].follow({kind, values, place_}, convicted);
      if (convicted.empty()) continue;
      std::ranges::sort(convicted, {}, &Offender::event);
      convictions_.push_back({code_.machines[machine].property, std::move(convicted)});
      convicted.clear();
    }
  }
  nwp_settle_v2(core_.get(), kind, alert);
  report(false);
}

void Run::finish() {
  if (stopped_) return;
  const StepMemo::Properties* holding = session_.memo_ ? session_.memo_->ending(*core_) : nullptr;
  holding != nullptr ? finish_as_before(*holding) : finish_anew();
  stopped_ = true;
}

void Run::finish_as_before(std::span<const uint32_t> holding) {
  for (const uint32_t tally : session_.tallies_) session_.counts_[tally] += core_->machine(tally).count;
  core_->undecided = 0;
  plain_verdict_.holds = plain_verdict_.at_end = true;
  plain_verdict_.event = core_->events;
  plain_verdict_.place = place_;
  if (!holding.empty()) listener_.on_holding(holding, plain_verdict_);
}

void Run::finish_anew() {
  if (nwp_finish_v2(core_.get()) > Status::Violated) return report(true);
  close_trackers();
  if (session_.memo_) {
    StepMemo::Properties decided;
    bool all_hold = true;
    for (uint64_t machine = 0; machine < code_.judges; ++machine) {
      if (core_->machine(machine).unreported == 0) continue;
      decided.push_back(code_.machines[machine].property);
      all_hold &= (core_->machine(machine).possible & kCanHold) != 0;
    }
    if (all_hold) session_.memo_->remember_ending(*core_, std::move(decided));
  }
  report(true);
}

void Run::close_trackers() {
  std::vector<std::pair<uint64_t, Tracker::Ending>> endings;
  for (const Tracker& tracker : trackers_) {
    const MachineState& state = core_->machine(tracker.machine());
    const bool is_tally = code_.machines[tracker.machine()].role == Role::Tally;
    if (is_tally) session_.counts_[tracker.machine()] += state.count;
    const auto is_violated = [&] {
      return nwp_verdict_v2(core_.get(), code_.machines[tracker.machine()].property) == 2;
    };
    const bool runs = is_tally || (session_.detail_ != Detail::Verdicts && state.watched != 0 && is_violated());
    if (runs && (state.reach != 0 || depth() > 0)) endings.emplace_back(tracker.machine(), tracker);
  }
  for (const char* frame = core_->top; frame != core_->base && !endings.empty(); frame -= code_.frame_bytes) {
    code_.pending_letters(frame, core_->letters);
    for (auto& [machine, ending] : endings) ending.close_call(core_->letters[machine]);
  }
  for (const auto& [machine, ending] : endings) {
    if (code_.machines[machine].role == Role::Tally) {
      session_.counts_[machine] += ending.count();
    } else if (auto nodes = ending.offenders(session_.detail_ == Detail::AllOffenders); !nodes.empty()) {
      convictions_.push_back({code_.machines[machine].property, std::move(nodes)});
    }
  }
}

void Run::report(bool at_end) {
  if (core_->status == Status::OutOfMemory) {
    const auto property = core_->values == nullptr ? std::nullopt : core_->values->property_over_limit();
    if (!property) throw std::bad_alloc();
    stopped_ = true;
    return listener_.on_too_much_remembered(*property, core_->events, place_);
  }
  if (core_->status == Status::AssumptionBroken) {
    stopped_ = true;
    return listener_.on_assumption_broken(core_->events, place_, at_end);
  }
  if (core_->values != nullptr && session_.detail_ != Detail::Verdicts) core_->values->take_convictions(convictions_);
  if (std::exchange(reported_undecided_, core_->undecided) != core_->undecided) {
    for (uint64_t machine = 0; machine < code_.judges; ++machine) {
      if (std::exchange(core_->machine(machine).unreported, 0) != 0) report_verdict(machine);
    }
  }
  if (session_.detail_ == Detail::AllOffenders) {
    for (const Conviction& conviction : convictions_) {
      for (const Offender& node : conviction.nodes) {
        if (!session_.is_split_[conviction.property] || listed_.emplace(conviction.property, node.event).second)
          listener_.on_offender(conviction.property, node);
      }
    }
  }
  convictions_.clear();
}

void Run::report_verdict(uint64_t machine) {
  const MachineState& state = core_->machine(machine);
  plain_verdict_.property = code_.machines[machine].property;
  plain_verdict_.holds = (state.possible & kCanHold) != 0;
  plain_verdict_.at_end = state.at_end != 0;
  plain_verdict_.event = core_->events;
  plain_verdict_.place = place_;
  const bool is_plain = plain_verdict_.holds || session_.detail_ == Detail::Verdicts;
  is_plain ? listener_.on_verdict(plain_verdict_) : listener_.on_verdict(explained(plain_verdict_, machine));
}

Verdict Run::explained(Verdict verdict, uint64_t machine) {
  const PropertyInfo& property = session_.program_.properties[verdict.property];
  verdict.open_calls = StackView(session_.program_, *core_).path_with_values(property);
  if (property.has_offenders != 0) verdict.offender = offender_of(verdict.property);
  verdict.part = verdict.offender ? verdict.offender->part : failed_part(machine);
  if (!verdict.offender) verdict.reasons = reasons_of(machine);
  return verdict;
}

std::vector<Reason> Run::reasons_of(uint64_t index) {
  const MachineCode& machine = code_.machines[index];
  if (machine.value_root != 0) return core_->values->reasons(machine.value_root - 1);
  std::vector<Reason> all;
  for (uint64_t operand = machine.first_operand; operand < machine.first_operand + machine.operands; ++operand) {
    const bool can_hold = (core_->machine(operand).possible & kCanHold) != 0;
    if (can_hold && machine.operation == MachineCode::Operation::And) continue;
    std::ranges::move(reasons_of(operand), std::back_inserter(all));
  }
  return all;
}

std::optional<uint32_t> Run::failed_part(uint64_t index) {
  const MachineCode& machine = code_.machines[index];
  const PropertyInfo& property = session_.program_.properties[machine.property];
  if (property.parts.size == 1) return 0;
  for (uint32_t part = 0; part < machine.operands; ++part) {
    if ((core_->machine(machine.first_operand + part).possible & kCanHold) == 0) return part;
  }
  return property.has_offenders == 0 && machine.has_tables() ? blamed_part(core_->machine(index).possible)
                                                             : std::nullopt;
}

std::optional<Offender> Run::offender_of(uint64_t property) {
  const auto conviction = std::ranges::find(convictions_, property, &Conviction::property);
  std::optional<Offender> latest;
  for (const Tracker& tracker : trackers_) {
    const MachineCode& machine = code_.machines[tracker.machine()];
    if (machine.role != Role::Offenders || machine.property != property) continue;
    if (session_.detail_ == Detail::Explain) core_->machine(tracker.machine()).watched = 0;
    if (conviction != convictions_.end()) continue;

    // The violation is certain, so some node offends if the trace ends here, unless the assumptions forbid that end.
    Tracker::Ending ending(tracker);
    for (const char* frame = core_->top; frame != core_->base; frame -= code_.frame_bytes) {
      code_.pending_letters(frame, core_->letters);
      ending.close_call(core_->letters[tracker.machine()]);
    }
    std::vector<Offender> nodes = ending.offenders(false);
    if (!nodes.empty() && (!latest || latest->event < nodes[0].event)) latest = std::move(nodes[0]);
  }
  return conviction != convictions_.end() ? conviction->nodes[0] : latest;
}

}  // namespace nwp::runtime
