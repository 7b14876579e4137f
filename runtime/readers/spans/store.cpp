#include "runtime/readers/spans/store.h"

#include <bit>

#include "runtime/readers/spans/feeder.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr size_t kPrefetchBytes = 64 << 10;

std::string_view without_leading_zeros(std::string_view id) {
  return id.substr(std::min(id.find_first_not_of('0'), id.size()));
}

}  // namespace

uint32_t SpanStore::add_file(std::string_view file) {
  files_.push_back(file);
  return files_.size() - 1;
}

SpanStore::Trace& SpanStore::trace_with_id(std::string_view written) {
  if (written.size() < 8) return find_or_add(written);
  const auto tail = load<uint64_t>(written.data() + written.size() - 8);
  Recent& recent = recent_[tail * 0x9E3779B97F4A7C15 >> 54];
  if (recent.trace == nullptr || recent.written != written) {
    recent.trace = &find_or_add(written);
    recent.written = written;
  }
  return *recent.trace;
}

SpanStore::Trace& SpanStore::find_or_add(std::string_view written) {
  if (2 * traces_.size() >= slots_.size()) grow_slots();
  const std::string canonical = canonical_id(written);
  const std::string_view key = without_leading_zeros(canonical);
  const auto hash = static_cast<uint32_t>(StringHash()(key));
  for (size_t at = hash;; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      char* copy = arena_.allocate(canonical.size());
      slot = {hash, static_cast<uint32_t>(traces_.size() + 1)};
      return traces_.emplace_back(Trace{{copy, canonical.copy(copy, canonical.size())}});
    }
    if (slot.hash == hash && without_leading_zeros(traces_[slot.number - 1].name) == key)
      return traces_[slot.number - 1];
  }
}

void SpanStore::grow_slots() {
  std::vector<Slot> larger(std::max<size_t>(64, 2 * slots_.size()));
  for (const Slot& slot : slots_) {
    size_t at = slot.hash;
    while (slot.number != 0 && larger[at & (larger.size() - 1)].number != 0) ++at;
    if (slot.number != 0) larger[at & (larger.size() - 1)] = slot;
  }
  slots_ = std::move(larger);
}

void SpanStore::add_span(Trace& trace, const SpanRecord& span, const Value* values, Fields::Indices present) {
  SpanRecord* stored = arena_.make(span, rows_.size_of(values, present));
  rows_.pack(values, present, reinterpret_cast<char*>(stored + 1));
  stored->next = trace.latest;
  trace.latest = stored;
}

SpanEvent* SpanStore::make_event(int64_t time, const Value* values) {
  SpanEvent* stored = arena_.make(SpanEvent{time}, rows_.size_of(values));
  rows_.pack(values, reinterpret_cast<char*>(stored + 1));
  return stored;
}

void SpanStore::fill(Resource& resource, const Value* values) {
  char* row = arena_.allocate(rows_.size_of(values));
  rows_.pack(values, row);
  resource.row = row;
}

void SpanStore::replay() {
  SpanTree tree(ids_, sink_);
  SpanFeeder feeder(fields_, rows_, ids_);
  for (const Trace& trace : traces_) {
    const SpanRecord* earliest = nullptr;
    uint64_t reports = 0;
    bool spoiled = trace.spoiled;
    for (const SpanRecord* span = trace.latest; span != nullptr; span = span->next) {
      earliest = span;
      ++reports;
      spoiled |= span->resource != nullptr && span->resource->spoiled;
      // The traces that come next mostly lie a little further on.
      __builtin_prefetch(reinterpret_cast<const char*>(span) + kPrefetchBytes);
      __builtin_prefetch(reinterpret_cast<const char*>(span + 1) + kPrefetchBytes);
    }
    if (spoiled) sink_.note(Note::RecordOfSpoiledTrace, reports);
    if (spoiled || earliest == nullptr) continue;
    tree.build(trace.latest);
    const SpanRecord& first = *earliest;
    const auto fed = sink_.open({files_[first.file], std::string(trace.name), this, traces_.size() == 1});
    try {
      feeder.feed(tree, *fed);
    } catch (InputError& error) {
      if (error.file.empty()) {
        error = {concat(error.cause, " (trace ", abridged(trace.name), ")"), first.line, 0,
                 std::string(files_[first.file])};
      }
      sink_.bad_record(error);
      continue;
    }
    fed->finish();
  }
}

Location SpanStore::locate(Place place) const {
  if (place == 0) return {};
  const auto* span = std::bit_cast<const SpanRecord*>(place);
  return {files_[span->file], span->line, concat("span ", ids_.text_of(span->id))};
}

}  // namespace nwp::runtime
