#include "runtime/readers/spans/store.h"

#include <bit>

#include "runtime/readers/spans/feeder.h"
#include "runtime/text/escape.h"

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

SpanStore::Trace& SpanStore::trace_with_id(std::string_view written) {
  if (last_trace_ != nullptr && written == last_written_) return *last_trace_;
  last_written_ = written;
  auto known = by_id_.find(written);
  if (known == by_id_.end()) {
    const std::string canonical = canonical_id(written);
    known = by_id_.find(without_leading_zeros(canonical));
    if (known == by_id_.end()) {
      char* copy = arena_.allocate(canonical.size());
      const std::string_view name(copy, canonical.copy(copy, canonical.size()));
      known = by_id_.emplace(without_leading_zeros(name), &traces_.emplace_back(Trace{name})).first;
    }
  }
  last_trace_ = known->second;
  return *last_trace_;
}

void SpanStore::add_span(Trace& trace, const Span& span, const Value* values) {
  Span* stored = arena_.make(span, rows_.size_of(values));
  rows_.pack(values, reinterpret_cast<char*>(stored + 1));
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
  std::vector<const Span*> reports;
  for (const Trace& trace : traces_) {
    reports.clear();
    bool spoiled = trace.spoiled;
    for (const Span* span = trace.latest; span != nullptr; span = span->next) {
      reports.push_back(span);
      spoiled |= span->resource != nullptr && span->resource->spoiled;
    }
    if (spoiled) sink_.note(Note::RecordOfSpoiledTrace, reports.size());
    if (spoiled || reports.empty()) continue;
    std::reverse(reports.begin(), reports.end());
    tree.build(reports);
    const Span& first = *reports.front();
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
  const auto* span = std::bit_cast<const Span*>(place);
  return {files_[span->file], span->line, concat("span ", ids_.text_of(span->id))};
}

}  // namespace nwp::runtime
