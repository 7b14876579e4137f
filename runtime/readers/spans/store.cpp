#include "runtime/readers/spans/store.h"

#include <utility>

namespace nwp::runtime {
namespace {

std::string_view without_leading_zeros(std::string_view id) {
  return id.substr(std::min(id.find_first_not_of('0'), id.size()));
}

}  // namespace

uint32_t SpanStore::add_file(std::string_view file) {
  files_.push_back(file);
  return files_.size() - 1;
}

SpanStore::Trace& SpanStore::find_unusual(std::string_view written, bool joins_halves) {
  if (written.size() < 8 || written.size() > sizeof Recent::written) return find_or_add(written, joins_halves);
  Recent& recent = recent_[load<uint64_t>(written.end() - 8) * 0x9E3779B97F4A7C15 >> 54];
  const bool is_known = recent.era == era_ && recent.written[written.size()] == '\xFF' &&
                        std::string_view(recent.written, written.size()) == written;
  if (!is_known) remember(recent, written, joins_halves);
  return *recent.trace;
}

void SpanStore::remember(Recent& recent, std::string_view written, bool joins_halves) {
  recent.trace = &find_or_add(written, joins_halves);
  std::fill(std::ranges::copy(written, recent.written).out, std::end(recent.written), '\xFF');
  recent.era = era_;
}

SpanStore::Trace& SpanStore::find_or_add(std::string_view written, bool joins_halves) {
  if (2 * traces_.size() >= slots_.size()) grow_slots();
  const std::string canonical = canonical_id(written);
  const std::string_view key = without_leading_zeros(canonical);
  const auto hash = static_cast<uint32_t>(StringHash()(key));
  for (size_t at = hash;; ++at) {
    Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.number == 0) {
      slot = {hash, static_cast<uint32_t>(traces_.size() + 1)};
      Trace& added = traces_.emplace_back(Trace{{keep(canonical), canonical.size()}});
      added.joins_halves = joins_halves;
      if (joins_halves) join_halves(added);
      return added;
    }
    if (slot.hash == hash && without_leading_zeros(traces_[slot.number - 1].name) == key)
      return traces_[slot.number - 1];
  }
}

void SpanStore::join_halves(Trace& added) {
  constexpr size_t kHalf = 16;
  const auto is_half = [](const Trace& trace) { return without_leading_zeros(trace.name).size() <= kHalf; };
  const auto low_half = [](const Trace& trace) {
    return without_leading_zeros(trace.name.substr(trace.name.size() - std::min(trace.name.size(), size_t{kHalf})));
  };
  if (!is_half(added) && added.name.size() != 2 * kHalf) return;
  // Most inputs have ids of one length, and never need the table.
  if (by_low_half_.empty()) {
    if (of_one_length_.empty() || is_half(*of_one_length_[0]) == is_half(added))
      return of_one_length_.push_back(&added);
    for (Trace* earlier : of_one_length_) by_low_half_.emplace(low_half(*earlier), earlier);
  }
  Trace*& known = by_low_half_.emplace(low_half(added), &added).first->second;
  if (is_half(added) == is_half(*known)) return;
  has_joined_ = true;
  if (!is_part_) sink_.note(Note::HalfTraceId);
  if (is_half(added)) {
    added.same_as = known;
  } else {
    added.latest = std::exchange(known->latest, nullptr);
    std::exchange(known, &added)->same_as = &added;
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
  link(trace, *stored);
}

SpanEvent* SpanStore::make_event(const SpanEvent& event, const Value* values) {
  SpanEvent* stored = arena_.make(event, rows_.size_of(values));
  rows_.pack(values, reinterpret_cast<char*>(stored + 1));
  return stored;
}

void SpanStore::fill(Resource& resource, const Value* values) {
  if (std::none_of(values, values + fields_.size(), [](const Value& value) { return value.present != 0; })) return;
  char* row = arena_.allocate(rows_.size_of(values));
  rows_.pack(values, row);
  resource.row = row;
  for (uint32_t field = 0; fields_.on_resource_field && field < fields_.size(); ++field) {
    if (values[field].present != 0) fields_.on_resource_field(field);
  }
}

Resource& SpanStore::resource_at(const Endpoint& endpoint) {
  const std::string_view service = endpoint.parts[Endpoint::kService];
  const size_t slot = service.empty() ? 0 : 31 * service.size() + 7 * service.front() + service.back();
  Resource*& recent = recent_endpoints_[slot % recent_endpoints_.size()];
  if (recent != nullptr && std::ranges::equal(recent->endpoint->parts, endpoint.parts)) return *recent;
  endpoint_key_.clear();
  for (const std::string_view part : endpoint.parts) (endpoint_key_ += part) += '\xFF';
  Resource*& resource = by_endpoint_[endpoint_key_];
  if (resource == nullptr) {
    Endpoint* kept = arena_.make(endpoint);
    for (std::string_view& part : kept->parts) part = {keep(part), part.size()};
    resource = arena_.make(Resource{.endpoint = kept});
  }
  return *(recent = resource);
}

const char* SpanStore::keep(std::string_view text) {
  char* copy = arena_.allocate(text.size() + 1);
  copy[text.copy(copy, text.size())] = '\0';
  return copy;
}

SpanStore& SpanStore::part(size_t number) {
  while (parts_.size() <= number) parts_.emplace_back(std::make_unique<SpanStore>(fields_, sink_))->is_part_ = true;
  return *parts_[number];
}

void SpanStore::merge(SpanStore& part, uint32_t file, uint64_t lines_before) {
  for (const Trace& addition : part.traces_) {
    Trace& trace = trace_with_id(addition.name, addition.joins_halves);
    if (addition.earliest != nullptr) addition.earliest->next = std::exchange(trace.latest, addition.latest);
  }
  for (SpanRecord* span : part.added_) {
    span->file = file;
    span->line += lines_before;
  }
}

void SpanStore::forget_traces() {
  ++era_;
  ids_.clear();
  traces_.clear();
  slots_.clear();
  of_one_length_.clear();
  if (!by_low_half_.empty()) by_low_half_.clear();
  added_.clear();
  has_joined_ = false;
}

void SpanStore::clear() {
  forget_traces();
  arena_.clear();
  if (by_endpoint_.empty()) return;
  by_endpoint_.clear();
  recent_endpoints_ = {};
}

}  // namespace nwp::runtime
