#pragma once

#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include "runtime/readers/rows.h"
#include "runtime/readers/spans/span.h"

namespace nwp::runtime {

// A trace id of up to 128 bits.
struct TraceKey {
  uint64_t high = 0;
  uint64_t low = 0;

  bool operator==(const TraceKey&) const = default;
  // It differs from run to run, so that no choice of ids makes a table slow.
  uint64_t hash() const;

  struct Hasher {
    size_t operator()(const TraceKey& key) const { return key.hash(); }
  };
};

// The spans of one trace in one request, while that is still in its Intake.
struct Arrival {
  TraceKey key;
  std::string_view name;
  const SpanRecord* latest = nullptr;
  const char* flaw = nullptr;
  uint32_t spans = 0;
  size_t record_bytes = 0;
  std::string originals;  // as an OTLP request, if they are kept
};

// Sets the flaw, the count and the size of an arrival from its records.
void measure(Arrival& arrival, const Rows& rows);

// The spans of a trace that waits to be judged, in memory of its own.
class HeldTrace {
 public:
  HeldTrace(TraceKey key, std::string_view name) : key_(key), digits_(name.size()) {}
  HeldTrace(HeldTrace&& other) noexcept;
  HeldTrace& operator=(HeldTrace&&) = delete;
  ~HeldTrace();

  // By how much `add` makes bytes() grow.
  static size_t cost_of(const Arrival& arrival);
  void add(const Arrival& arrival, const Rows& rows);

  void prefetch() const {
    constexpr size_t kMostBytes = 4096;
    const char* block = reinterpret_cast<const char*>(latest_);
    for (size_t at = 0; at < std::min(bytes_, kMostBytes); at += 64) __builtin_prefetch(block + at);
  }

  TraceKey key() const { return key_; }
  std::string name() const;
  SpanRecord* latest() const { return latest_; }
  const char* flaw() const { return flaw_; }
  uint64_t spans() const { return spans_; }
  size_t bytes() const { return bytes_; }
  // All that came, in that order, as one OTLP request.
  std::string originals() const;

 private:
  // What one arrival brought follows it in memory: its originals, its flaw and its records.
  struct Block {
    Block* earlier;
    size_t original_bytes;
  };

  TraceKey key_;
  Block* blocks_ = nullptr;
  SpanRecord* latest_ = nullptr;
  const char* flaw_ = nullptr;
  uint64_t spans_ = 0;
  size_t bytes_ = 0;
  uint8_t digits_;
};

}  // namespace nwp::runtime
