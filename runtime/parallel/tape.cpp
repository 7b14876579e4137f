#include "runtime/parallel/tape.h"

#include <utility>

#include "runtime/readers/rows.h"

namespace nwp::runtime {

class Tape::Trace final : public TraceSink {
 public:
  Trace(Tape& tape, uint32_t number) : tape_(tape), number_(number) {}

  void feed(EventKind kind, const Value* values, Place place) override {
    tape_.add_events(number_, {&kind, 1}, values, place);
  }
  void feed_all(std::span<const EventKind> kinds, const Value* values, size_t /*width*/, Place first) override {
    tape_.add_events(number_, kinds, values, first);
  }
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

void Tape::add_events(uint32_t trace, std::span<const EventKind> kinds, const Value* values, Place place) {
  constexpr size_t kMostBytes = 64 << 20;
  const size_t count = kinds.size() * width_;
  size_t text_bytes = 0;
  for (const uint32_t field : text_fields_) {
    for (size_t at = field; at < count; at += width_) text_bytes += values[at].present != 0 ? values[at].size : 0;
  }
  size_ += sizeof(Entry) + count * sizeof(Value) + text_bytes;
  if (size_ > kMostBytes) fail_stream("it is too large to be read ahead");

  const bool follows_on = !entries_.empty() && entries_.back().act == Act::Feed && entries_.back().subject == trace &&
                          entries_.back().place + entries_.back().count == place;
  if (!follows_on) entries_.push_back({Act::Feed, trace, 0, place});
  entries_.back().count += kinds.size();
  kinds_.insert(kinds_.end(), kinds.begin(), kinds.end());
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
  size_t event = 0;
  for (const auto& [act, subject, count, place] : entries_) {
    switch (act) {
      case Act::Open:
        traces[subject] = sink.open(std::move(origins_[subject]));
        break;
      case Act::Feed:
        traces[subject]->feed_all({kinds_.data() + event, count}, values_.data() + event * width_, width_,
                                  place + shift);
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
  values_.clear();
  bytes_.clear();
  size_ = 0;
}

}  // namespace nwp::runtime
