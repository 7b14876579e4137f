#pragma once

#include <cstdint>
#include <memory>

#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"

namespace nwp::runtime {

enum class EventKind : uint8_t { Call, Return, Event };

enum class Detail : uint8_t {
  Verdicts,      // the fastest
  Explain,       // a violation names an offending node
  AllOffenders,  // and each offending node goes to Listener::on_offender
};

// What the runs of one thread share: the program, caches and totals.
class Session {
 public:
  static constexpr uint64_t kDefaultCacheBytes = uint64_t{8} << 20;

  // `cache_bytes` bounds the steps that the nondeterministic engine remembers.
  Session(const Program& program, Detail detail, uint64_t cache_bytes = kDefaultCacheBytes);
  ~Session();

  // How many nodes PropertyInfo::filters[filter] selected, over the runs that have finished.
  uint64_t applied(uint64_t property, uint64_t filter) const;
};

// Judges one trace at a time. Throws std::bad_alloc when memory runs out.
class Run {
 public:
  Run(Session& session, Listener& listener);
  ~Run();

  // Begins a trace and reports what is certain before any event. A finished run may start again, and keeps its memory.
  void start();
  // `values` has an entry for each of Program::fields.
  void feed(EventKind kind, const Value* values, Place place);
  // The trace has ended: reports the remaining verdicts and offenders.
  void finish();

  uint64_t events() const;
  uint64_t depth() const;
  uint64_t undecided() const;  // properties with no verdict yet
};

}  // namespace nwp::runtime
