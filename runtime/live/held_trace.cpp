#include "runtime/live/held_trace.h"

#include <sys/auxv.h>

#include <utility>

#include "runtime/readers/spans/store.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMallocOverhead = 16;

size_t aligned(size_t size) { return (size + 7) & ~size_t{7}; }

// Copies records into a block, with all that they point to.
class RecordCopier {
 public:
  RecordCopier(const Rows& rows, char* into) : rows_(rows), next_(into) {}

  SpanRecord* copy(const SpanRecord& span) {
    SpanRecord* kept = with_row(span, span.row());
    kept->line = 0;
    // The spans of one scope come together.
    if (span.resource != last_original_) last_copy_ = copy(last_original_ = span.resource);
    kept->resource = last_copy_;
    for (SpanEvent** event = &kept->events; *event != nullptr; event = &(*event)->next) {
      *event = with_row(**event, (*event)->row());
    }
    return kept;
  }

 private:
  const Resource* copy(const Resource* resource) {
    if (resource == nullptr) return nullptr;
    if (resource->row == nullptr) return copy(resource->outer);
    Resource* kept = with_row(Resource{}, resource->row);
    kept->row = reinterpret_cast<const char*>(kept + 1);
    kept->outer = copy(resource->outer);
    return kept;
  }

  template <class Record>
  Record* with_row(const Record& record, const char* row) {
    const std::string_view bytes = rows_.whole(row);
    auto* kept = new (next_) Record(record);
    std::memcpy(next_ + sizeof record, bytes.data(), bytes.size());
    next_ += aligned(sizeof record + bytes.size());
    return kept;
  }

  const Rows& rows_;
  char* next_;
  const Resource* last_original_ = nullptr;
  const Resource* last_copy_ = nullptr;
};

}  // namespace

uint64_t TraceKey::hash() const {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives the address of its random bytes as a number
  static const auto kSeed = load<uint64_t>(reinterpret_cast<const char*>(getauxval(AT_RANDOM)) + 4);
  const auto mix = [](uint64_t word) {
    word = (word ^ word >> 32) * 0x9E3779B97F4A7C15;
    word = (word ^ word >> 29) * 0xBF58476D1CE4E5B9;
    return word ^ word >> 32;
  };
  return mix(mix(high ^ kSeed) ^ low);
}

void measure(Arrival& arrival, const Rows& rows) {
  const auto count = [&](size_t record, const char* row) {
    arrival.record_bytes += aligned(record + rows.whole(row).size());
  };
  const Resource* previous = nullptr;
  for (const SpanRecord* span = arrival.latest; span != nullptr; span = span->next) {
    ++arrival.spans;
    count(sizeof *span, span->row());
    for (const SpanEvent* event = span->events; event != nullptr; event = event->next)
      count(sizeof *event, event->row());
    if (std::exchange(previous, span->resource) == span->resource) continue;
    if (arrival.flaw == nullptr) arrival.flaw = flaw_around(*span);
    for (const Resource* around = span->resource; around != nullptr; around = around->outer) {
      if (around->row != nullptr) count(sizeof *around, around->row);
    }
  }
}

HeldTrace::HeldTrace(HeldTrace&& other) noexcept
    : key_(other.key_),
      blocks_(std::exchange(other.blocks_, nullptr)),
      latest_(other.latest_),
      flaw_(other.flaw_),
      spans_(other.spans_),
      bytes_(other.bytes_),
      digits_(other.digits_) {}

HeldTrace::~HeldTrace() {
  while (blocks_ != nullptr) ::operator delete(std::exchange(blocks_, blocks_->earlier));
}

size_t HeldTrace::cost_of(const Arrival& arrival) {
  const size_t flaw_bytes = arrival.flaw != nullptr ? std::strlen(arrival.flaw) + 1 : 0;
  return kMallocOverhead + sizeof(Block) + aligned(arrival.originals.size() + flaw_bytes) + arrival.record_bytes;
}

void HeldTrace::add(const Arrival& arrival, const Rows& rows) {
  const size_t cost = cost_of(arrival);
  char* memory = static_cast<char*>(::operator new(cost - kMallocOverhead));
  blocks_ = new (memory) Block{blocks_, arrival.originals.size()};
  char* flaw = std::ranges::copy(arrival.originals, memory + sizeof(Block)).out;
  if (arrival.flaw != nullptr && flaw_ == nullptr) {
    std::memcpy(flaw, arrival.flaw, std::strlen(arrival.flaw) + 1);
    flaw_ = flaw;
  }
  RecordCopier copier(rows, memory + cost - kMallocOverhead - arrival.record_bytes);
  SpanRecord* earlier = latest_;
  SpanRecord** link = &latest_;
  for (const SpanRecord* span = arrival.latest; span != nullptr; span = span->next) {
    *link = copier.copy(*span);
    link = &(*link)->next;
  }
  *link = earlier;
  spans_ += arrival.spans;
  bytes_ += cost;
}

std::string HeldTrace::name() const {
  std::string digits = to_hex(key_.high, 16) + to_hex(key_.low, 16);
  return digits.erase(0, digits.size() - digits_);
}

std::string HeldTrace::originals() const {
  std::vector<std::string_view> parts;
  for (const Block* block = blocks_; block != nullptr; block = block->earlier) {
    parts.emplace_back(reinterpret_cast<const char*>(block + 1), block->original_bytes);
  }
  std::string request;
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) request += *part;
  return request;
}

}  // namespace nwp::runtime
