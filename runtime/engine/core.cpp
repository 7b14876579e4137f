#include "runtime/engine/core.h"

#include <cassert>
#include <cstdlib>
#include <utility>

#include "runtime/values/engine.h"

// Turns the states of the machines into verdicts. Generated code steps the deterministic ones, and calls here when one
// may have decided or it needs memory. Lazy machines are stepped here, at every event.
//
// A judge is a machine that gives a verdict: on the assumptions, on a property, or on an operand of a property. Each
// has a set of outcomes that are still possible, and it has decided when that set lacks "holds" or lacks "fails":
//
//   property p = A or B       A: {holds, fails}   B: {holds, fails}   p: {holds, fails}
//   an event violates A       A: {fails}          B: {holds, fails}   p: {holds, fails}
//   an event satisfies B      A: {fails}          B: {holds}          p: {holds}, its verdict
//
// The sets only shrink, so a verdict is recorded once and a judge that has decided is watched no more. A set that is
// empty means that no trace which meets the assumptions starts with these events.
namespace nwp::runtime {
namespace {

constexpr uint64_t kFirstFrames = 4;

bool is_judge_of_property(const MachineCode& machine) { return machine.role == MachineCode::Role::Property; }

Status stop(Core& core, Status status) {
  for (uint64_t index = 0; index < core.code->machines.size; ++index) core.machine(index).watched = 0;
  if (core.values != nullptr) core.values->abandon();
  return core.status = status;
}

template <class Visit>
[[gnu::always_inline]] inline void for_each_watched_judge(Core& core, const Visit& visit) {
  const MachineCode* machine = core.code->machines.data;
  MachineState* state = &core.machine(0);
  for (uint64_t index = 0, judges = core.code->judges; index < judges; ++index, ++machine, ++state) {
    if (state->watched != 0) visit(index, *machine, *state);
  }
}

// Asks each lazy machine. Whether one of them has decided.
template <class Question>
bool ask_lazy_runs(Core& core, const Question& question) {
  if (core.code->make_lazy_engine == nullptr) return false;
  bool decided = false;
  for_each_watched_judge(core, [&](uint64_t, const MachineCode&, MachineState& state) {
    if (state.lazy == nullptr) return;
    const uint32_t possible = question(state);
    if (possible == LazyRun::kNoMemory) stop(core, Status::OutOfMemory);
    state.possible = possible;
    decided = decided || !is_open(possible);
  });
  return decided;
}

// A truth of which only this is known.
struct Chances {
  bool can_hold;
  bool can_fail;

  static Chances of(uint32_t outcomes) { return {(outcomes & kCanHold) != 0, (outcomes & kCanFail) != 0}; }
  // These blame no part, so a failure counts as the first part's.
  uint32_t outcomes() const { return (can_hold ? kCanHold : 0) | (can_fail ? kCanHold << 1 : 0); }
  Chances negated() const { return {can_fail, can_hold}; }
  Chances both(Chances other) const { return {can_hold && other.can_hold, can_fail || other.can_fail}; }
  Chances either(Chances other) const { return {can_hold || other.can_hold, can_fail && other.can_fail}; }
  Chances same(Chances other) const {
    return {(can_hold && other.can_hold) || (can_fail && other.can_fail),
            (can_hold && other.can_fail) || (can_fail && other.can_hold)};
  }
};

// What is possible for a judge, if each operand can still go either way that it could on its own.
Chances combined(Core& core, uint64_t index) {
  using Operation = MachineCode::Operation;
  const MachineCode& machine = core.code->machines[index];
  if (machine.operands == 0) return Chances::of(core.machine(index).possible);
  assert(machine.first_operand > index);
  Chances whole = combined(core, machine.first_operand);
  for (uint64_t at = 1; at < machine.operands; ++at) {
    const Chances next = combined(core, machine.first_operand + at);
    whole = machine.operation == Operation::And  ? whole.both(next)
            : machine.operation == Operation::Or ? whole.either(next)
                                                 : whole.same(next);
  }
  return machine.operation == Operation::Not ? whole.negated() : whole;
}

// Brings the outcomes of the judges without operands up to date. `from_tables` gives those of a deterministic one, and
// a lazy one has been asked already. Whether the assumptions can still be met.
template <class FromTables>
bool refresh_outcomes(Core& core, const FromTables& from_tables) {
  bool can_be_met = true;
  for_each_watched_judge(core, [&](uint64_t, const MachineCode& machine, MachineState& state) {
    if (machine.operands != 0) return;
    if (machine.has_tables()) state.possible = from_tables(machine, state);
    if (machine.value_root != 0) state.possible = core.values->possible(machine.value_root - 1);
    const uint32_t allowed = machine.role == MachineCode::Role::Assumptions ? kCanHold : kCanHold | kCanFail;
    can_be_met &= (state.possible & allowed) != 0;
  });
  return can_be_met;
}

void record_verdict(Core& core, MachineState& state, bool at_end) {
  assert(state.count == 0 && core.undecided > 0);
  state.count = core.events + 1;  // the deciding event, plus 1 so that 0 means undecided
  state.at_end = at_end ? 1 : 0;
  state.unreported = 1;
  --core.undecided;
  if ((state.possible & kCanHold) == 0) core.status = Status::Violated;
}

// An event that breaks the assumptions gives no verdict.
template <class FromTables>
Status record_verdicts(Core& core, bool at_end, const FromTables& from_tables) {
  if (!refresh_outcomes(core, from_tables)) return stop(core, Status::AssumptionBroken);
  for_each_watched_judge(core, [&](uint64_t index, const MachineCode& machine, MachineState& state) {
    if (machine.operands != 0) state.possible = combined(core, index).outcomes();
    if (is_open(state.possible)) return;
    state.watched = 0;
    if (is_judge_of_property(machine)) record_verdict(core, state, at_end);
  });
  return core.status;
}

Status decide(Core& core) {
  return record_verdicts(core, false, [top = core.top](const MachineCode& machine, const MachineState&) {
    return machine.possible(top, machine.hedge.in(top));
  });
}

// Leaves in each judge's `left` its state after the whole trace, with each open call taken as one that never returns.
void close_open_calls(Core& core) {
  const Code& code = *core.code;
  for_each_watched_judge(core, [&](uint64_t, const MachineCode& machine, MachineState& state) {
    state.left = machine.hedge.in(core.top);
  });
  for (const char* frame = core.top; frame != core.base; frame -= code.frame_bytes) {
    code.pending_letters(frame, core.letters);
    for_each_watched_judge(core, [&](uint64_t index, const MachineCode& machine, MachineState& state) {
      const uint32_t tree = machine.close(state.left, core.letters[index]);
      state.left = machine.append(machine.hedge.in(frame - code.frame_bytes), tree);
    });
  }
}

MachineState* state_of_property(Core& core, uint64_t property) {
  if (property >= core.code->properties) return nullptr;
  uint64_t index = property;  // the judges of the assumptions come first
  for (const MachineCode* machine = core.code->machines.data; !is_judge_of_property(*machine); ++machine) ++index;
  return core.machine(index).count != 0 ? &core.machine(index) : nullptr;
}

bool add_lazy_runs(Core& core, LazyEngine* engine) {
  const Code& code = *core.code;
  if (code.make_lazy_engine == nullptr) return true;
  if (engine == nullptr) engine = core.own_lazy_engine = code.make_lazy_engine(&code, LazyEngine::kDefaultCacheBytes);
  if (engine == nullptr) return false;
  for (uint64_t index = 0; index < code.judges; ++index) {
    if (code.machines[index].lazy == nullptr) continue;
    core.machine(index).lazy = engine->make_run(index);
    if (core.machine(index).lazy == nullptr) return false;
  }
  return true;
}

bool add_value_run(Core& core, ValueEngine* engine) {
  const ValueCode* code = core.code->values;
  if (code == nullptr) return true;
  if (engine == nullptr) engine = core.own_value_engine = code->make_engine(code, ValueEngine::kDefaultMostBytes);
  if (engine != nullptr) core.values = engine->make_run();
  return core.values != nullptr;
}

bool lacks_memory(Alert alert) { return (alert & kMemoryAlert) != 0; }

}  // namespace

Core* nwp_create_v2(const Code* code, LazyEngine* lazy_engine, ValueEngine* value_engine) {
  const uint64_t machines = code->machines.size;
  auto* core = static_cast<Core*>(std::calloc(1, sizeof(Core) + machines * (sizeof(MachineState) + sizeof(uint32_t))));
  if (core == nullptr) return nullptr;
  core->code = code;
  core->letters = reinterpret_cast<uint32_t*>(&core->machine(machines));
  core->top = core->base = static_cast<char*>(std::calloc(kFirstFrames, code->frame_bytes));
  if (core->base != nullptr) core->last = core->base + (kFirstFrames - 1) * code->frame_bytes;
  if (core->base != nullptr && add_lazy_runs(*core, lazy_engine) && add_value_run(*core, value_engine)) return core;
  nwp_destroy_v2(core);
  return nullptr;
}

void nwp_destroy_v2(Core* core) {
  if (core == nullptr) return;
  const Code& code = *core->code;
  for (char* frame = core->base; frame != nullptr && frame <= core->last; frame += code.frame_bytes) {
    for (uint64_t at = code.first_buffer; at < code.frame_bytes; at += sizeof(KeptBuffer)) {
      std::free(reinterpret_cast<KeptBuffer*>(frame + at)->data);
    }
  }
  for (uint64_t index = 0; index < code.judges; ++index) delete core->machine(index).lazy;
  delete core->own_lazy_engine;
  delete core->values;
  delete core->own_value_engine;
  std::free(core->mended.data);
  std::free(core->base);
  std::free(core);
}

Status nwp_start_v2(Core* core) {
  const Code& code = *core->code;
  core->top = core->base;
  core->events = 0;
  core->undecided = code.properties;
  core->status = Status::Fine;
  std::memset(core->base, 0, code.first_buffer);
  for (uint64_t index = 0; index < code.machines.size; ++index) {
    MachineState& state = core->machine(index);
    state = {.lazy = state.lazy, .watched = 1};
  }
  ask_lazy_runs(*core, [](MachineState& state) { return state.lazy->start(); });
  if (core->values != nullptr && lacks_memory(core->values->start(core->detail, core->program))) {
    return stop(*core, Status::OutOfMemory);
  }
  if (core->starts_open != 0) return core->status;
  const Status status = decide(*core);
  uint64_t open = 0;
  for_each_watched_judge(*core, [&](uint64_t, const MachineCode&, MachineState&) { ++open; });
  core->starts_open = open == code.judges ? 1 : 0;
  return status;
}

Status nwp_settle_v2(Core* core, EventKind kind, Alert alert) {
  if (lacks_memory(alert)) return stop(*core, Status::OutOfMemory);
  const auto step = [kind](MachineState& state) { return state.lazy->step(kind, state.letter); };
  const bool lazy_decided = (alert & kLazyAlert) != 0 && ask_lazy_runs(*core, step);
  return lazy_decided || (alert & kVerdictAlert) != 0 ? decide(*core) : core->status;
}

Status nwp_finish_v2(Core* core) {
  ask_lazy_runs(*core, [](MachineState& state) { return state.lazy->finish(); });
  if (core->values != nullptr && lacks_memory(core->values->finish())) return stop(*core, Status::OutOfMemory);
  close_open_calls(*core);
  return record_verdicts(
      *core, true, [](const MachineCode& machine, const MachineState& state) { return machine.outcomes[state.left]; });
}

uint32_t nwp_verdict_v2(Core* core, uint32_t property) {
  const MachineState* state = state_of_property(*core, property);
  if (state == nullptr) return 0;
  return (state->possible & kCanHold) != 0 ? 1 : 2;
}

uint64_t nwp_verdict_event_v2(Core* core, uint32_t property) {
  const MachineState* state = state_of_property(*core, property);
  return state == nullptr ? 0 : state->count - 1;
}

Alert nwp_grow_v2(Core* core) {
  const uint64_t bytes = core->last - core->base + core->code->frame_bytes;
  const uint64_t more = (bytes / core->code->frame_bytes / 2) * core->code->frame_bytes;
  const uint64_t top = core->top - core->base;
  auto* base = static_cast<char*>(std::realloc(core->base, bytes + more));
  if (base == nullptr) return kMemoryAlert;
  std::memset(base + bytes, 0, more);
  core->base = base;
  core->top = base + top;
  core->last = base + bytes + more - core->code->frame_bytes;
  return 0;
}

Alert nwp_keep_v2(KeptBuffer* buffer, const char* text, uint64_t size) {
  if (!reserve(*buffer, size)) return kMemoryAlert;
  std::memcpy(buffer->data, text, size);
  return 0;
}

uint32_t nwp_find_word_v2(const Constant* table, uint64_t mask, uint64_t word) {
  uint64_t at = mix(word) & mask;
  while (table[at].number != 0 && table[at].word != word) at = (at + 1) & mask;
  return table[at].number;
}

uint32_t nwp_find_text_v2(const Constant* table, uint64_t mask, const char* text, uint64_t size) {
  const uint64_t hash = hash_text(text, size);
  for (uint64_t at = mix(hash) & mask;; at = (at + 1) & mask) {
    const Constant& entry = table[at];
    if (entry.number == 0) return 0;
    if (entry.word == hash && entry.text.size == size && std::memcmp(entry.text.data, text, size) == 0) {
      return entry.number;
    }
  }
}

}  // namespace nwp::runtime
