#include "runtime/parallel/tape.h"

#include <utility>

#include "runtime/readers/rows.h"

namespace nwp::runtime {

class Tape::Trace final : public TraceSink {
 public:
  Trace(Tape& tape, uint32_t number) : tape_(tape), number_(number) {}

  void feed(EventKind kind, const Value* values, Place place) override {
    tape_.add_events(number_, {&kind, values, tape_.width_, &place, 1});
  }
  void feed_all(const EventBatch& batch) override { tape_.add_events(number_, batch); }
  void finish() override { tape_.entries_.push_back({Act::Finish, number_}); }

 private:
  Tape& tape_;
  uint32_t number_;
};

Tape::Tape(const Fields& fields) : width_(fields.size()) {
  for (uint32_t field = 0; field < fields.size(); ++field) {
    if (fields[field].type == FieldType::String) text_fields_.push_back(field);
  }
}

std::unique_ptr<TraceSink> Tape::open(TraceOrigin origin) {
  const uint32_t number = origins_.size();
  size_ += sizeof origin + origin.name.size();
  origins_.push_back(std::move(origin));
  entries_.push_back({Act::Open, number});
  return std::make_unique<Trace>(*this, number);
}

void Tape::add_note(Note kind, uint64_t count) {
  // Between two events, the order of notes does not matter.
  for (auto entry = entries_.rbegin(); entry != entries_.rend() && entry->act == Act::Note; ++entry) {
    if (entry->subject != static_cast<uint32_t>(kind)) continue;
    entry->count += count;
    return;
  }
  entries_.push_back({Act::Note, static_cast<uint32_t>(kind), count});
}

void Tape::add_text(Act act, std::string text) {
  entries_.push_back({act, static_cast<uint32_t>(texts_.size())});
  texts_.push_back(std::move(text));
}

void Tape::add_events(uint32_t trace, const EventBatch& batch) {
  constexpr size_t kMostBytes = 64 << 20;
  const Value* values = batch.values;
  const size_t count = batch.count * width_;
  size_t text_bytes = 0;
  for (const uint32_t field : text_fields_) {
    for (size_t at = field; at < count; at += width_) text_bytes += values[at].present != 0 ? values[at].size : 0;
  }
  size_ += sizeof(Entry) + count * sizeof(Value) + text_bytes;
  if (size_ > kMostBytes) fail_stream("it is too large to be read ahead");

  const bool follows_on = !entries_.empty() && entries_.back().act == Act::Feed && entries_.back().subject == trace;
  if (!follows_on) entries_.push_back({Act::Feed, trace, 0});
  entries_.back().count += batch.count;
  kinds_.insert(kinds_.end(), batch.kinds, batch.kinds + batch.count);
  places_.insert(places_.end(), batch.places, batch.places + batch.count);
  Value* kept = std::to_address(values_.insert(values_.end(), values, values + count));
  char* text = bytes_.allocate(text_bytes + 1);
  for (const uint32_t field : text_fields_) {
    for (size_t at = field; at < count; at += width_) {
      if (values[at].present == 0) continue;
      copy_text(values[at].text, values[at].size, text);
      kept[at].text = std::exchange(text, text + values[at].size);
    }
  }
}

void Tape::play(Sink& sink, Place shift) {
  std::vector<std::unique_ptr<TraceSink>> traces(origins_.size());
  for (Place& place : places_) place += shift;
  size_t event = 0;
  for (const auto& [act, subject, count] : entries_) {
    switch (act) {
      case Act::Open:
        traces[subject] = sink.open(std::move(origins_[subject]));
        break;
      case Act::Feed:
        traces[subject]->feed_all(
            {kinds_.data() + event, values_.data() + event * width_, width_, places_.data() + event, count});
        event += count;
        break;
      case Act::Finish:
        std::exchange(traces[subject], nullptr)->finish();
        break;
      case Act::Note:
        sink.note(static_cast<Note>(subject), count);
        break;
      case Act::Remark:
        sink.remark(std::move(texts_[subject]));
        break;
      case Act::Warn:
        sink.warn(std::move(texts_[subject]));
        break;
    }
  }
}

void Tape::clear() {
  entries_.clear();
  origins_.clear();
  texts_.clear();
  kinds_.clear();
  places_.clear();
  values_.clear();
  bytes_.clear();
  size_ = 0;
}

}  // namespace nwp::runtime
