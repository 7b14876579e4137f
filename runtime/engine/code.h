#pragma once

#include <cstring>

#include "runtime/engine/program.h"

// The contract between generated code and the engine. As in program.h, the members of what the compiler writes are all
// eight bytes wide. A change here needs a new number in the `_v2` names, since libraries carry the engine with them.
namespace nwp::runtime {

enum class Detail : uint8_t;
enum class EventKind : uint8_t { Call, Return, Event };

// Sets of outcomes, as in ir/hedge_automaton.h.
inline constexpr uint32_t kCanHold = 1;
inline constexpr uint32_t kCanFail = 0xfe;
inline bool is_open(uint32_t possible) { return (possible & kCanHold) != 0 && (possible & kCanFail) != 0; }

// A number of 0, 1, 2 or 4 bytes.
inline uint32_t read_number(const char* at, uint64_t width) {
  if (width == 1) return static_cast<uint8_t>(*at);
  uint32_t number = 0;
  if (width == 2) std::memcpy(&number, at, 2);
  if (width == 4) std::memcpy(&number, at, 4);
  return number;
}

struct Table {
  const char* data;
  uint64_t width;
  uint32_t operator[](uint64_t index) const { return read_number(data + index * width, width); }
};

// The stack has a frame for the top level and one for each open call. A cell is a number in every frame.
struct FrameCell {
  uint64_t offset;
  uint64_t width;
  uint32_t in(const char* frame) const { return read_number(frame + offset, width); }
};

// How a frame starts, in a run that explains.
struct FrameHeader {
  uint64_t event;
  uint64_t place;
};

// A value that outlives its event. A string's first bytes are in `words`, and a longer one is also in a KeptBuffer.
struct Kept {
  static constexpr uint32_t kInlineBytes = 16;
  static constexpr uint32_t kReportedBytes = 128;  // the least that is kept of a long string
  uint64_t words[2];
  uint32_t size;
  uint32_t present;
};

struct KeptBuffer {
  char* data;
  uint64_t capacity;
};

// Offsets in a frame. `value` is 0 for a field that is not kept.
struct KeptField {
  uint64_t value;
  uint64_t buffer;
};

struct LazyCode;

struct MachineCode {
  enum class Role : uint64_t { Assumptions, Property, Operand, Offenders, Tally };
  enum class Operation : uint64_t { None, Not, And, Or, Iff };
  Role role;
  uint64_t property;
  uint64_t number;       // a tally's filter, or the first of the parts that a query of offenders blames
  const LazyCode* lazy;  // if it is set, the rest is not
  uint64_t value_root;   // likewise: from 1, the formula of Code::values that gives the verdict
  Operation operation;   // on the verdicts of later machines; a machine with one has no tables
  uint64_t first_operand;
  uint64_t operands;
  FrameCell hedge;
  FrameCell context;
  uint64_t hedges;
  uint64_t trees;
  uint64_t letters;
  Table closed;
  Table closed_if_asked;
  Table appended;
  const uint8_t* outcomes;
  const uint8_t* possible_by_context;

  bool has_tables() const { return hedges != 0; }
  uint32_t close(uint32_t children, uint32_t letter) const { return closed[children * letters + letter]; }
  uint32_t close_asked(uint32_t children, uint32_t letter) const {
    return closed_if_asked[children * letters + letter];
  }
  uint32_t append(uint32_t left, uint32_t tree) const { return appended[left * trees + tree]; }
  uint32_t possible(const char* frame, uint32_t state) const {
    return possible_by_context[context.in(frame)*hedges + state];
  }
};

// A step returns 0, or says what needs the engine's attention.
using Alert = uint64_t;
inline constexpr Alert kVerdictAlert = 1;
inline constexpr Alert kLazyAlert = 2;
inline constexpr Alert kMemoryAlert = 4;
inline constexpr uint32_t kFirstQueryLane = 3;
inline constexpr uint32_t kQueryLanes = 61;  // query i has the bit kFirstQueryLane + i % kQueryLanes

struct Core;
class LazyEngine;
class LazyRun;
struct MemoCode;
struct MemoTable;
struct ValueCode;
class ValueEngine;
class ValueRun;

struct Code {
  Alert (*steps[3])(Core* core, const Value* values, uint64_t place);  // by EventKind
  // Each machine's letter for the frame's call, if that never returns.
  void (*pending_letters)(const char* frame, uint32_t* letters);
  LazyEngine* (*make_lazy_engine)(const Code* code, uint64_t cache_bytes);  // null if no machine is lazy
  const MemoCode* memo;         // null if the steps move each machine themselves
  const ValueCode* values;      // null if no rule relates values across nodes
  Array<MachineCode> machines;  // in the order of their roles, but for the two kinds of query
  uint64_t judges;              // the machines that are not queries
  uint64_t properties;
  uint64_t frame_bytes;
  uint64_t first_buffer;  // from this offset on, a frame holds only KeptBuffers
  Array<KeptField> own;   // the values of the frame's call, by field
};

struct MachineState {
  uint32_t letter;  // of the latest event, for a lazy machine or a query that alerts
  uint32_t left;    // for a query: the hedge state before the latest node
  uint64_t count;   // a tally's nodes; for a judge that has decided, one more than the events read by then
  uint64_t reach;   // a query has undecided nodes only in frames that start before this offset
  LazyRun* lazy;
  uint8_t watched;   // 1 until nothing more is asked of the machine
  uint8_t possible;  // a judge's outcomes
  uint8_t at_end;
  uint8_t unreported;  // a judge has a new verdict, or a query a node for its tracker
};

enum class Status : uint32_t { Fine, Violated, AssumptionBroken, OutOfMemory };

// A step whose tests give more bits than these has no memo.
inline constexpr uint32_t kMostObservedWords = 4;

// One trace being judged. A MachineState for each machine follows it in memory.
struct Core {
  char* top;
  char* last;
  char* base;
  uint64_t events;
  uint64_t undecided;
  Status status;
  Detail detail;
  uint8_t matched;      // for trackers: the latest node to end was a call
  uint8_t starts_open;  // an earlier trace has shown that nothing is certain before the first event
  const Code* code;
  MemoTable* memo;    // these four are for the StepMemo
  uint64_t waiting;   // the greatest `reach` of a watched query
  uint64_t watching;  // an id for the set of watched machines
  uint64_t observed[kMostObservedWords];
  LazyEngine* own_lazy_engine;
  ValueRun* values;
  ValueEngine* own_value_engine;
  const Program* program;  // in a run that explains
  KeptBuffer mended;       // in a library: a copy of the latest event, if its text was not UTF-8
  uint32_t* letters;       // room for Code::pending_letters

  MachineState& machine(uint64_t index) { return reinterpret_cast<MachineState*>(this + 1)[index]; }
};

}  // namespace nwp::runtime
