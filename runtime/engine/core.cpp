#include "runtime/engine/core.h"

#include <cstdlib>
#include <utility>

namespace nwp::runtime {
namespace {

constexpr uint64_t kFirstFrames = 4;

bool is_judge_of_property(const MachineCode& machine) { return machine.role == MachineCode::Role::Property; }

Status stop(Core& core, Status status) {
  for (uint64_t index = 0; index < core.code->machines.size; ++index) core.machine(index).watched = 0;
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

// What is possible for a machine, if each operand can still go either way that it could on its own.
uint32_t combined(Core& core, uint64_t index) {
  using Operation = MachineCode::Operation;
  const MachineCode& machine = core.code->machines[index];
  if (machine.operands == 0) return core.machine(index).possible;
  // A disjunction is the negation of the conjunction of the negations.
  bool can_hold = true;
  bool can_fail = false;
  for (uint64_t at = 0; at < machine.operands; ++at) {
    const uint32_t operand = combined(core, machine.first_operand + at);
    bool holds = (operand & kCanHold) != 0;
    bool fails = (operand & kCanFail) != 0;
    if (machine.operation == Operation::Or) std::swap(holds, fails);
    const bool failed_before = can_fail;
    can_fail = machine.operation == Operation::Iff ? (can_hold && fails) || (can_fail && holds) : can_fail || fails;
    can_hold = (can_hold && holds) || (machine.operation == Operation::Iff && failed_before && fails);
  }
  if (machine.operation == Operation::Not || machine.operation == Operation::Or) std::swap(can_hold, can_fail);
  return (can_hold ? kCanHold : 0) | (can_fail ? kCanHold << 1 : 0);
}

// `possible` gives the outcomes of a deterministic judge. An event that breaks the assumptions gives no verdict.
template <class Possible>
Status record_verdicts(Core& core, bool at_end, const Possible& possible) {
  bool broken = false;
  for_each_watched_judge(core, [&](uint64_t, const MachineCode& machine, MachineState& state) {
    if (machine.operands != 0) return;
    if (machine.has_tables()) state.possible = possible(machine, state);
    broken |= (state.possible & (machine.role == MachineCode::Role::Assumptions ? kCanHold : kCanHold | kCanFail)) == 0;
  });
  if (broken) return stop(core, Status::AssumptionBroken);
  for_each_watched_judge(core, [&](uint64_t index, const MachineCode& machine, MachineState& state) {
    if (machine.operands != 0) state.possible = combined(core, index);
    if (is_open(state.possible)) return;
    state.watched = 0;
    if (!is_judge_of_property(machine)) return;
    state.count = core.events + 1;
    state.at_end = at_end ? 1 : 0;
    state.unreported = 1;
    --core.undecided;
    if ((state.possible & kCanHold) == 0) core.status = Status::Violated;
  });
  return core.status;
}

Status decide(Core& core) {
  return record_verdicts(core, false, [top = core.top](const MachineCode& machine, const MachineState&) {
    return machine.possible(top, machine.hedge.in(top));
  });
}

MachineState* state_of_property(Core& core, uint64_t property) {
  const Code& code = *core.code;
  const uint64_t index = property + (is_judge_of_property(code.machines[0]) ? 0 : 1);
  return property < code.properties && core.machine(index).count != 0 ? &core.machine(index) : nullptr;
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

}  // namespace

Core* nwp1_create(const Code* code, LazyEngine* shared) {
  const uint64_t machines = code->machines.size;
  auto* core = static_cast<Core*>(std::calloc(1, sizeof(Core) + machines * (sizeof(MachineState) + sizeof(uint32_t))));
  if (core == nullptr) return nullptr;
  core->code = code;
  core->letters = reinterpret_cast<uint32_t*>(&core->machine(machines));
  core->top = core->base = static_cast<char*>(std::calloc(kFirstFrames, code->frame_bytes));
  if (core->base != nullptr) core->last = core->base + (kFirstFrames - 1) * code->frame_bytes;
  if (core->base != nullptr && add_lazy_runs(*core, shared)) return core;
  nwp1_destroy(core);
  return nullptr;
}

void nwp1_destroy(Core* core) {
  if (core == nullptr) return;
  const Code& code = *core->code;
  for (char* frame = core->base; frame != nullptr && frame <= core->last; frame += code.frame_bytes) {
    for (uint64_t at = code.first_buffer; at < code.frame_bytes; at += sizeof(KeptBuffer)) {
      std::free(reinterpret_cast<KeptBuffer*>(frame + at)->data);
    }
  }
  for (uint64_t index = 0; index < code.judges; ++index) delete core->machine(index).lazy;
  delete core->own_lazy_engine;
  std::free(core->base);
  std::free(core);
}

Status nwp1_start(Core* core) {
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
  if (core->starts_open != 0) return core->status;
  const Status status = decide(*core);
  uint64_t open = 0;
  for_each_watched_judge(*core, [&](uint64_t, const MachineCode&, MachineState&) { ++open; });
  core->starts_open = open == code.judges ? 1 : 0;
  return status;
}

Status nwp1_settle(Core* core, EventKind kind, Alert alert) {
  if ((alert & kMemoryAlert) != 0) return stop(*core, Status::OutOfMemory);
  const auto step = [kind](MachineState& state) { return state.lazy->step(kind, state.letter); };
  const bool lazy_decided = (alert & kLazyAlert) != 0 && ask_lazy_runs(*core, step);
  return lazy_decided || (alert & kVerdictAlert) != 0 ? decide(*core) : core->status;
}

Status nwp1_finish(Core* core) {
  const Code& code = *core->code;
  ask_lazy_runs(*core, [](MachineState& state) { return state.lazy->finish(); });
  for_each_watched_judge(*core, [&](uint64_t, const MachineCode& machine, MachineState& state) {
    state.left = machine.hedge.in(core->top);
  });
  for (const char* frame = core->top; frame != core->base; frame -= code.frame_bytes) {
    code.pending_letters(frame, core->letters);
    for_each_watched_judge(*core, [&](uint64_t index, const MachineCode& machine, MachineState& state) {
      const uint32_t tree = machine.close(state.left, core->letters[index]);
      state.left = machine.append(machine.hedge.in(frame - code.frame_bytes), tree);
    });
  }
  return record_verdicts(
      *core, true, [](const MachineCode& machine, const MachineState& state) { return machine.outcomes[state.left]; });
}

uint32_t nwp1_verdict(Core* core, uint32_t property) {
  const MachineState* state = state_of_property(*core, property);
  if (state == nullptr) return 0;
  return (state->possible & kCanHold) != 0 ? 1 : 2;
}

uint64_t nwp1_verdict_event(Core* core, uint32_t property) {
  const MachineState* state = state_of_property(*core, property);
  return state == nullptr ? 0 : state->count - 1;
}

Alert nwp1_grow(Core* core) {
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

Alert nwp1_keep(KeptBuffer* buffer, const char* text, uint64_t size) {
  if (size > buffer->capacity) {
    const uint64_t capacity = size + size / 2;
    auto* data = static_cast<char*>(std::malloc(capacity));
    if (data == nullptr) return kMemoryAlert;
    std::free(buffer->data);
    *buffer = {data, capacity};
  }
  std::memcpy(buffer->data, text, size);
  return 0;
}

uint32_t nwp1_find_word(const Constant* table, uint64_t mask, uint64_t word) {
  uint64_t at = mix(word) & mask;
  while (table[at].number != 0 && table[at].word != word) at = (at + 1) & mask;
  return table[at].number;
}

uint32_t nwp1_find_text(const Constant* table, uint64_t mask, const char* text, uint64_t size) {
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
