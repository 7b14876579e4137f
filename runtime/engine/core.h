#pragma once

#include <cstdlib>

#include "runtime/engine/code.h"
#include "runtime/engine/constants.h"

// The part of the engine that an embedded library carries. It needs only the C library.
namespace nwp::runtime {

// A nondeterministic machine on one trace. Each function gives a set of outcomes, or kNoMemory.
class LazyRun {
 public:
  static constexpr uint32_t kNoMemory = 0x100;

  virtual ~LazyRun() = default;
  virtual uint32_t start() noexcept = 0;
  virtual uint32_t step(EventKind kind, uint32_t letter) noexcept = 0;
  virtual uint32_t finish() noexcept = 0;
};

// The caches that the lazy runs of one thread share.
class LazyEngine {
 public:
  static constexpr uint64_t kDefaultCacheBytes = uint64_t{8} << 20;

  virtual ~LazyEngine() = default;
  // Null when memory runs out.
  virtual LazyRun* make_run(uint64_t machine) noexcept = 0;
};

// Makes room for so many bytes, and need not keep those that are there. False when memory runs out.
inline bool reserve(KeptBuffer& buffer, uint64_t size) {
  if (size <= buffer.capacity) return true;
  const uint64_t capacity = size + size / 2;
  auto* data = static_cast<char*>(std::malloc(capacity));
  if (data == nullptr) return false;
  std::free(buffer.data);
  buffer = {data, capacity};
  return true;
}

extern "C" {

// Null when memory runs out. The core makes an engine of its own for each that it needs and is not given.
Core* nwp_create_v2(const Code* code, LazyEngine* lazy_engine, ValueEngine* value_engine);
void nwp_destroy_v2(Core* core);

// These three record the verdicts that have become certain, and return the status.
Status nwp_start_v2(Core* core);
Status nwp_settle_v2(Core* core, EventKind kind, Alert alert);
Status nwp_finish_v2(Core* core);

// For a property, from 0: 0 undecided, 1 holds, 2 violated; and the events that had been read.
uint32_t nwp_verdict_v2(Core* core, uint32_t property);
uint64_t nwp_verdict_event_v2(Core* core, uint32_t property);

// What generated code calls. The first two return kMemoryAlert or 0, and the others a constant's number or 0.
Alert nwp_grow_v2(Core* core);
Alert nwp_keep_v2(KeptBuffer* buffer, const char* text, uint64_t size);
uint32_t nwp_find_word_v2(const Constant* table, uint64_t mask, uint64_t word);
uint32_t nwp_find_text_v2(const Constant* table, uint64_t mask, const char* text, uint64_t size);

// The event, or a copy with U+FFFD for each bad byte in these fields. Null when memory runs out.
const Value* nwp_mend_text_v2(Core* core, const Value* values, const uint32_t* texts, uint64_t count);

LazyEngine* nwp_make_lazy_engine_v2(const Code* code, uint64_t cache_bytes);
}

}  // namespace nwp::runtime
