#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "runtime/live/chunks.h"
#include "runtime/readers/arena.h"
#include "runtime/readers/rows.h"
#include "runtime/readers/spans/span.h"

// The form in which spans wait to be judged. It has no pointers, so it is moved with memcpy, and it takes half the
// memory of SpanRecords. It is a string of items, each a head and a row, padded to eight bytes:
//
//   span event event span scope resource   span resource
//
// Events belong to the span before them. A resource ends a run of spans, and belongs to all of these, as does the scope
// before it. A scope with no fields is left out. Two such strings end to end are one.
namespace nwp::runtime {

enum class PackedItem : uint8_t { Span, Event, Scope, Resource };

struct PackedHead {
  uint32_t words;  // of eight bytes, in the row
  PackedItem item;
};

struct PackedSpan {
  uint32_t words = 0;
  PackedItem item = PackedItem::Span;
  SpanKind kind : 7 = SpanKind::Unspecified;
  bool error : 1 = false;
  uint8_t id_digits = 0;
  uint8_t parent_digits = 0;
  uint64_t id = 0;
  uint64_t parent = 0;
  int64_t start = kNoTime;
  int64_t end = kNoTime;
};

// Makes items, which last until `clear`. Those that are made one after another mostly lie end to end.
class Packer {
 public:
  static constexpr size_t kSpanRoom = 4 << 10;

  explicit Packer(const Fields& fields) : rows_(fields) {}

  // The caller writes the row right after the head, and both must fit kSpanRoom. It may leave the span unended.
  PackedSpan& begin_span() {
    if (room_.size() < kSpanRoom) room_ = {arena_.allocate(kBlockBytes), kBlockBytes};
    return *new (room_.data()) PackedSpan;
  }
  std::string_view end_span(const char* end_of_row) {
    const size_t size = (end_of_row - room_.data() + 7) / 8 * 8;
    reinterpret_cast<PackedSpan*>(room_.data())->words = (size - sizeof(PackedSpan)) / 8;
    return {std::exchange(room_, room_.subspan(size)).data(), size};
  }

  // Without its events.
  std::string_view pack(const SpanRecord& span);
  std::string_view pack(const SpanEvent& event);
  std::string_view pack_scope(const Resource* scope);
  std::string_view pack_resource(const Resource* resource);

  std::string_view keep(std::string_view bytes) { return arena_.keep(bytes); }
  void clear() {
    arena_.clear();
    room_ = {};
  }

 private:
  static constexpr size_t kBlockBytes = 60 << 10;

  template <class Head>
  std::string_view pack_row(Head head, const char* row);

  Rows rows_;
  Arena arena_;
  std::span<char> room_;
};

// Turns packed spans back into records.
class Unpacker {
 public:
  // The last span, which leads to the others. They are valid until the next call.
  SpanRecord* unpack(const ChunkChain& packed);

 private:
  void reserve(size_t size);

  std::unique_ptr<char[]> memory_;
  size_t capacity_ = 0;
};

}  // namespace nwp::runtime
