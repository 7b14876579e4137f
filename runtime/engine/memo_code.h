#pragma once

#include "runtime/engine/code.h"

// The contract between generated code and the StepMemo, which explains the idea.
namespace nwp::runtime {

// How an entry starts. The bits follow, and then the state that the step leaves.
struct MemoEntry {
  uint64_t top = 0;    // the id of the top frame's state
  uint64_t other = 0;  // for a return the id of the state below that, and otherwise the MemoStep
  uint64_t hits = 0;
  uint32_t next = 0;  // in its bucket
};

// No state has one of these numbers for its id.
enum class MemoStep : uint64_t { Call, Return, Event, Stray };

// An entry is known by its offset. The one at 0 fits no step, and ends each bucket.
struct MemoTable {
  char* entries;
  uint32_t* buckets;
  uint64_t mask;  // makes the index of a bucket from a hash
};

struct MemoCode {
  // Steps each machine by Core::observed. `inner` is the frame of the call that starts or ends.
  Alert (*advance[4])(Core* core, char* level, char* inner);  // by MemoStep
  // Takes events for as long as the memo has their steps, and returns their number. It may be null.
  uint64_t (*take_known)(Core* core, const EventKind* kinds, const Value* values, uint64_t row_bytes,
                         const uint64_t* places, uint64_t count);
  uint64_t bit_words;
  uint64_t state_offset;  // in a frame; a state is its id and then the cells of all machines
  uint64_t state_bytes;   // a multiple of 8
  uint64_t entry_bytes;   // a multiple of 16
};

// For a step that is not the first in its bucket. The top of the stack has moved already.
extern "C" Alert nwp_step_anew_v2(Core* core, MemoStep step, uint32_t* bucket);

}  // namespace nwp::runtime
