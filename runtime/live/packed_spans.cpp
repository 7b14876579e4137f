#include "runtime/live/packed_spans.h"

namespace nwp::runtime {
namespace {

struct PackedEvent {
  uint32_t words = 0;
  PackedItem item = PackedItem::Event;
  SpanEvent::Source source = SpanEvent::Source::Log;
  int64_t time = kNoTime;
};

static_assert(sizeof(PackedHead) == 8 && sizeof(PackedSpan) == 40 && sizeof(PackedEvent) == 16);

// Most rows are shorter, and a copy of a fixed size has no branch.
constexpr size_t kShortRowBytes = 64;

// No item grows more than this when it is unpacked.
constexpr size_t kMostGrowth = 4;
static_assert(sizeof(SpanRecord) <= kMostGrowth * sizeof(PackedSpan) &&
              sizeof(SpanEvent) <= kMostGrowth * sizeof(PackedEvent) &&
              sizeof(Resource) <= kMostGrowth * sizeof(PackedHead));

// Moves both pointers past the row.
void move_row(const char*& from, char*& to, size_t words) {
  std::memcpy(to, from, kShortRowBytes);
  if (8 * words > kShortRowBytes) std::memcpy(to, from, 8 * words);
  from += 8 * words;
  to += 8 * words;
}

template <class Record>
Record* place_at(char*& to) {
  return new (std::exchange(to, to + sizeof(Record))) Record;
}

}  // namespace

template <class Head>
std::string_view Packer::pack_row(Head head, const char* row) {
  const std::string_view bytes = row != nullptr ? rows_.whole(row) : "";
  head.words = (bytes.size() + 7) / 8;
  Head* packed = arena_.make(head, bytes.size());
  bytes.copy(reinterpret_cast<char*>(packed + 1), bytes.size());
  return {reinterpret_cast<const char*>(packed), sizeof head + size_t{8} * head.words};
}

std::string_view Packer::pack(const SpanRecord& span) {
  return pack_row(PackedSpan{.kind = span.kind,
                             .error = span.error,
                             .id_digits = span.id.digits,
                             .parent_digits = span.parent.digits,
                             .id = span.id.value,
                             .parent = span.parent.value,
                             .start = span.start,
                             .end = span.end},
                  span.row());
}

std::string_view Packer::pack(const SpanEvent& event) {
  return pack_row(PackedEvent{.source = event.source, .time = event.time}, event.row());
}

std::string_view Packer::pack_scope(const Resource* scope) {
  return scope != nullptr && scope->row != nullptr ? pack_row(PackedHead{0, PackedItem::Scope}, scope->row) : "";
}

std::string_view Packer::pack_resource(const Resource* resource) {
  return pack_row(PackedHead{0, PackedItem::Resource}, resource != nullptr ? resource->row : nullptr);
}

void Unpacker::reserve(size_t size) {
  // One huge trace must not keep its memory for ever.
  constexpr size_t kKeptBytes = 1 << 20;
  size = std::max(size, kKeptBytes);
  if (size <= capacity_ && size > capacity_ / 4) return;
  memory_ = std::make_unique_for_overwrite<char[]>(size);
  capacity_ = size;
}

SpanRecord* Unpacker::unpack(const ChunkChain& packed) {
  reserve((1 + kMostGrowth) * packed.memory() + 2 * kShortRowBytes);
  packed.copy_to(memory_.get());
  const char* from = memory_.get();
  const char* const end = from + packed.size();
  char* to = memory_.get() + packed.memory() + kShortRowBytes;

  SpanRecord* latest = nullptr;
  SpanEvent** next_event = nullptr;
  Resource* around = nullptr;  // of the run that is open; it is filled when that ends
  while (from != end) {
    const auto head = load<PackedHead>(from);
    if (head.item == PackedItem::Span) [[likely]] {
      if (around == nullptr) around = place_at<Resource>(to);
      const auto& span = *reinterpret_cast<const PackedSpan*>(std::exchange(from, from + sizeof(PackedSpan)));
      latest = new (std::exchange(to, to + sizeof(SpanRecord))) SpanRecord{.start = span.start,
                                                                           .end = span.end,
                                                                           .resource = around,
                                                                           .next = latest,
                                                                           .id = {span.id, span.id_digits},
                                                                           .parent = {span.parent, span.parent_digits},
                                                                           .kind = span.kind,
                                                                           .error = span.error};
      next_event = &latest->events;
      move_row(from, to, head.words);
    } else if (head.item == PackedItem::Event) {
      const auto event = load<PackedEvent>(std::exchange(from, from + sizeof(PackedEvent)));
      *next_event = &(*place_at<SpanEvent>(to) = {.time = event.time, .source = event.source});
      next_event = &(*next_event)->next;
      move_row(from, to, head.words);
    } else {
      from += sizeof head;
      around->row = head.words > 0 ? from : nullptr;
      from += size_t{8} * head.words;
      Resource* outer = head.item == PackedItem::Scope ? place_at<Resource>(to) : nullptr;
      std::exchange(around, outer)->outer = outer;
    }
  }
  return latest;
}

}  // namespace nwp::runtime
