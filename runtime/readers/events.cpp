#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "runtime/json/record_parser.h"
#include "runtime/parallel/splitter.h"
#include "runtime/readers/log_clock.h"
#include "runtime/readers/readers.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

constexpr uint8_t kEndOfTrace = 3;  // follows the values of EventKind
constexpr uint8_t kSkipped = 4;

constexpr size_t kLongestShortWord = 7;

// A short word as one number, which is not 0. A 1 marks where it starts.
uint64_t packed_word(uint64_t bytes, size_t size) { return (bytes << 8 | 1) << (56 - 8 * size); }
size_t slot_of_word(uint64_t packed) { return packed * 0x9E3779B97F4A7C15 >> 58; }

struct ShortWord {
  uint64_t packed = 0;
  EventKind kind = EventKind::Event;
};

class EventsReader {
 public:
  explicit EventsReader(const Reading& reading)
      : in_(reading),
        spelling_(reading.options.spelling),
        cursor_(reading.text, reading.options.limits, reading.options.window_bytes),
        record_(reading.options.vectors),
        clock_(reading),
        values_(kBatchSize * reading.fields.size()) {
    record_.add_column(paths_of(spelling_.kind_key));
    record_.add_column(paths_of(spelling_.trace_key));
    for (uint32_t field = 0; field < in_.fields.size(); ++field) add_field(in_.fields[field].key.view());
    if (in_.fields.on_lookup) record_.discover_keys([this](std::string_view path) { discover(path); });
    for (uint8_t kind = 0; kind <= kEndOfTrace; ++kind) {
      for (const std::string& word : spelling_.kinds[kind]) add_kind_word(word, kind);
    }
    for (uint8_t kind = 0; kind <= kEndOfTrace; ++kind) {
      if (spelling_.kinds[kind].empty()) add_kind_word(EventSpelling::kWords[kind], kind);
    }
  }

  bool read() {
    Splitter splitter(in_, 1,
                      [this](const Reading& part, size_t /*number*/) { return std::make_unique<Part>(*this, part); });
    const auto is_due = [&] { return splitter.is_due(cursor_) && clock_.is_settled(); };
    while (cursor_.next_document()) is_due() ? splitter.read_ahead(cursor_, {"\n{", 1}) : read_records_until(is_due);
    std::vector<OpenTrace*> rest;
    rest.reserve(traces_.size());
    for (auto& [name, trace] : traces_) rest.push_back(&trace);
    std::sort(rest.begin(), rest.end(), [](const OpenTrace* a, const OpenTrace* b) { return a->number < b->number; });
    for (OpenTrace* trace : rest) {
      if (trace->sink) trace->sink->finish();
    }
    return had_events_;
  }

 private:
  // Parsing a few records and then feeding them is faster than taking turns, since the engine's branches are hard to
  // predict and would stall the parser. The batch is fed before anything that could wait, fail or move the window.
  static constexpr size_t kBatchSize = kMostLines;

  enum Column : uint8_t { kKindColumn, kTraceColumn, kFirstFieldColumn };

  struct Batched {
    TraceSink* sink;
    EventKind kind;
    Place line;
  };
  struct OpenTrace {
    std::unique_ptr<TraceSink> sink;  // null after a bad record
    uint64_t number = 0;
  };
  using Traces = std::unordered_map<std::string, OpenTrace, StringHash, std::equal_to<>>;

  // A part opens each trace that it meets, but the trace may have begun in an earlier part.
  class ContinuedTrace final : public TraceSink {
   public:
    ContinuedTrace(EventsReader& whole, std::string_view name) : whole_(whole) {
      whole.select_trace(Scalar::of(name));
      entry_ = whole.current_;
    }
    void feed(EventKind kind, const Value* values, Place place) override {
      feed_all({&kind, values, whole_.width_, &place, 1});
    }
    void feed_all(const EventBatch& batch) override {
      TraceSink* sink = entry_->second.sink.get();
      whole_.had_events_ = true;
      sink != nullptr ? sink->feed_all(batch) : whole_.in_.sink.note(Note::RecordOfSpoiledTrace, batch.count);
    }
    void finish() override {
      whole_.current_ = entry_;
      whole_.end_trace();
    }

   private:
    EventsReader& whole_;
    Traces::value_type* entry_;
  };

  class Part final : public PartReader, private Sink {
   public:
    Part(EventsReader& whole, const Reading& reading) : whole_(whole), own_(std::make_unique<EventsReader>(reading)) {
      own_->clock_.follow(whole.clock_);
    }

    JsonCursor& cursor() override { return own_->cursor_; }
    void read_part() override {
      own_->traces_.clear();
      own_->current_ = nullptr;
      own_->batched_ = 0;
      while (own_->cursor_.next_document()) own_->read_records_until([] { return false; });
    }
    void hand_over(Tape& tape, uint64_t lines_before) override { tape.play(*this, lines_before); }

   private:
    std::unique_ptr<TraceSink> open(TraceOrigin origin) override {
      return std::make_unique<ContinuedTrace>(whole_, origin.name);
    }
    void bad_record(const InputError& error) override { throw error; }
    void add_note(Note kind, uint64_t count) override { whole_.in_.sink.note(kind, count); }

    EventsReader& whole_;
    std::unique_ptr<EventsReader> own_;
  };

  // It also stops where the next record is not at hand.
  template <class Stop>
  void read_records_until(Stop stop) {
    do {
      if (!read_lines()) read_record();
    } while (!stop() && cursor_.next_line_is_object());
    feed_batch();
  }

  void add_field(std::string_view key) {
    std::vector<KeyPath> paths = paths_of(key);
    const std::vector<KeyPath> at_top = paths;
    for (KeyPath& path : paths) path.insert(path.begin(), "fields");
    const bool structural =
        (key == "kind" && spelling_.kind_key == key) || (key == "trace" && spelling_.trace_key == key);
    if (!structural) paths.insert(paths.end(), at_top.begin(), at_top.end());
    record_.add_column(paths);
  }

  void discover(std::string_view path) const {
    constexpr std::string_view kInFields = "fields.";
    if (path == spelling_.kind_key || path == spelling_.trace_key) return;
    in_.fields.on_lookup(path.substr(path.starts_with(kInFields) ? kInFields.size() : 0));
  }

  void add_kind_word(std::string_view word, uint8_t kind) {
    if (kind_words_.insert(word) < kinds_.size()) return;
    kinds_.push_back(kind);
    if (word.size() <= kLongestShortWord && kind != kEndOfTrace) {
      uint64_t bytes = 0;
      std::memcpy(&bytes, word.data(), word.size());
      short_words_[slot_of_word(packed_word(bytes, word.size()))] = {packed_word(bytes, word.size()),
                                                                     static_cast<EventKind>(kind)};
    }
    append(known_words_, known_words_.empty() ? "" : ", ", in_quotes(word));
  }

  bool read_lines() {
    const uint64_t first_line = cursor_.line();
    const size_t count = record_.parse_lines(cursor_);
    if (count == 0) return false;
    feed_batched();
    for (size_t line = feed_plain_lines(count, first_line); line < count; ++line) {
      record_.select_line(line);
      accept_record(first_line + line);
    }
    feed_batch();
    return true;
  }

  // Feeds the first lines as far as they are good events of the current trace, and returns their number. Going field by
  // field takes half the instructions that accept_record does.
  [[gnu::noinline]] size_t feed_plain_lines(size_t count, uint64_t first_line) {
    if (current_ == nullptr || !current_->second.sink) return 0;
    const Scalar* const lines = record_.line(0);
    const size_t columns = record_.width();
    EventKind kinds[kMostLines];
    const size_t plain = find_kinds(lines, lines_of_current_trace(lines, count), kinds);
    try {
      for (uint32_t field = 0; field < width_; ++field) {
        const Scalar* raw = lines + kFirstFieldColumn + field;
        if (field == clock_.field() && !clock_.is_plain()) {
          for (size_t line = 0; line < plain; ++line)
            clock_.convert(raw[line * columns], values_[line * width_ + field]);
        } else {
          in_.fields.convert_each(field, plain, raw, columns, values_.data());
        }
      }
    } catch (const InputError&) {
      return 0;  // accept_record meets it again, in its turn
    }
    had_events_ |= plain > 0;
    Place places[kMostLines];
    std::iota(std::begin(places), std::end(places), first_line);
    current_->second.sink->feed_all({kinds, values_.data(), width_, places, plain});
    return plain;
  }

  size_t lines_of_current_trace(const Scalar* lines, size_t count) const {
    const std::string_view trace = current_->first;
    const size_t columns = record_.width();
    size_t same = 0;
    for (const Scalar* key = lines + kTraceColumn; same < count; ++same, key += columns) {
      if (key->present() ? !key->is(trace) || key->type == Scalar::Type::Number : !trace.empty()) break;
    }
    return same;
  }

  // Returns how many of the first lines are calls, returns or plain events whose word has at most seven bytes.
  size_t find_short_kinds(const Scalar* lines, size_t count, EventKind* kinds) const {
    const size_t columns = record_.width();
    for (size_t line = 0; line < count; ++line) {
      const Scalar& word = lines[line * columns + kKindColumn];
      if (word.type != Scalar::Type::String || word.size > kLongestShortWord) return line;
      const uint64_t packed = packed_word(load<uint64_t>(word.data), word.size);
      const ShortWord& known = short_words_[slot_of_word(packed)];
      if (known.packed != packed) return line;
      kinds[line] = known.kind;
    }
    return count;
  }

  // The same for any word.
  size_t find_kinds(const Scalar* lines, size_t count, EventKind* kinds) const {
    for (size_t line = find_short_kinds(lines, count, kinds); line < count; ++line) {
      const Scalar& word = lines[line * record_.width() + kKindColumn];
      const uint8_t kind = word.has_text() ? kinds_[kind_words_.find_padded(word.text())] : kEndOfTrace;
      if (kind == kEndOfTrace) return line;
      kinds[line] = static_cast<EventKind>(kind);
    }
    return count;
  }

  void read_record() {
    const uint64_t line = cursor_.line();
    if (!record_.parse_at_hand(cursor_)) {
      feed_batch();
      const bool is_text = cursor_.peek() != '{';
      try {
        record_.parse_slowly(cursor_);
      } catch (InputError& error) {
        if (is_text && !error.ends_file) append(error.cause, "; `input events with mixed` ", kWhatMixedDoes);
        refuse(error, line);
        cursor_.release();
        return cursor_.skip_to_next_record();
      }
    }
    accept_record(line);
    if (batched_ == 0) cursor_.release();
  }

  [[gnu::always_inline]] void accept_record(uint64_t line) {
    const Scalar* columns = record_.columns();
    uint8_t kind = 0;
    try {
      kind = kind_of(columns[kKindColumn]);
      if (kind < kEndOfTrace) convert_fields(columns + kFirstFieldColumn, &values_[batched_ * width_]);
      if (columns[kTraceColumn].present() && kind != kSkipped) check_trace_key();
    } catch (InputError& error) {
      return refuse(error, line);
    }
    if (kind == kSkipped) [[unlikely]] {
      return skip_record(Note::OtherRecord);
    }
    if (columns[kTraceColumn].present() || current_ == nullptr || !current_->first.empty())
      select_trace(columns[kTraceColumn]);
    if (kind == kEndOfTrace) return end_trace();
    TraceSink* sink = current_->second.sink.get();
    if (sink == nullptr) [[unlikely]] {
      return skip_record(Note::RecordOfSpoiledTrace);
    }
    batch_[batched_] = {sink, static_cast<EventKind>(kind), line};
    if (++batched_ == kBatchSize) feed_batched();
  }

  [[gnu::always_inline]] void convert_fields(const Scalar* raw, Value* values) {
    if (clock_.is_plain()) [[likely]] {
      try {
        return in_.fields.convert_all(raw, values);
      } catch (const InputError&) {
        // The clock can read more, and explain better.
        if (clock_.field() == LogClock::kNoField) throw;
      }
    }
    convert_with_clock(raw, values);
  }

  [[gnu::noinline]] void convert_with_clock(const Scalar* raw, Value* values) {
    for (uint32_t field = 0; field < width_; ++field) {
      field == clock_.field() ? clock_.convert(raw[field], values[field])
                              : in_.fields.convert(field, raw[field], values[field]);
    }
  }

  // The records before it come first, or a run that stops early would count it or not by the size of the batch.
  void skip_record(Note why) {
    feed_batched();
    in_.sink.note(why);
  }

  void feed_batch() {
    feed_batched();
    cursor_.release();
  }

  // Unlike feed_batch, it leaves valid what has been parsed and not yet accepted.
  void feed_batched() {
    const size_t count = std::exchange(batched_, 0);
    had_events_ |= count > 0;
    for (size_t at = 0; at < count; ++at)
      batch_[at].sink->feed(batch_[at].kind, &values_[at * width_], batch_[at].line);
  }

  void end_trace() {
    feed_batched();
    if (current_->second.sink) current_->second.sink->finish();
    traces_.erase(traces_.find(std::exchange(current_, nullptr)->first));
  }

  [[gnu::always_inline]] uint8_t kind_of(const Scalar& word) const {
    const uint32_t number = word.has_text() ? kind_words_.find_padded(word.text()) : KeyMap::kMissing;
    return number != KeyMap::kMissing ? kinds_[number] : kind_of_other(word);
  }

  [[gnu::noinline]] uint8_t kind_of_other(const Scalar& word) const {
    switch (spelling_.others) {
      case OtherRecords::Event:
        return static_cast<uint8_t>(EventKind::Event);
      case OtherRecords::Skip:
        return kSkipped;
      case OtherRecords::Refuse:
        break;
    }
    throw InputError{concat("the record's ", in_quotes(spelling_.kind_key), " is ", describe(word),
                            "; expected one of ", known_words_,
                            "; `input events with others = \"event\"` or `\"skip\"` allows such records")};
  }

  void check_trace_key() const {
    const Scalar& key = record_[kTraceColumn];
    if (!key.has_text()) {
      throw InputError{concat("the record's ", in_quotes(spelling_.trace_key), " is ", describe(key),
                              "; expected a string or a number")};
    }
  }

  void select_trace(const Scalar& key) {
    const std::string_view name = key.present() ? id_text(key, digits_) : "";
    if (current_ != nullptr && current_->first == name) return;
    auto found = traces_.find(name);
    if (found == traces_.end()) {
      // A trace may get a verdict as it opens, and that must not overtake those of earlier records.
      const size_t converted = batched_ * width_;
      feed_batched();
      if (converted != 0) std::copy_n(&values_[converted], width_, values_.data());
      found = traces_.emplace(name, OpenTrace{in_.sink.open({in_.file, std::string(name)}), opened_++}).first;
    }
    current_ = &*found;
  }

  void refuse(InputError& error, uint64_t line) {
    feed_batched();
    if (error.ends_file) throw error;
    if (error.line > line) {
      error.cause = concat("the record that starts here is cut off or malformed; at line ", error.line, ", column ",
                           error.column, ": ", error.cause);
      error.column = 0;
    }
    error.line = line;
    in_.sink.bad_record(error);
    const Scalar& key = record_[kTraceColumn];
    traces_[std::string(key.has_text() ? id_text(key, digits_) : "")].sink.reset();
    had_events_ = true;
  }

  const Reading& in_;
  const EventSpelling& spelling_;
  JsonCursor cursor_;
  RecordParser record_;
  LogClock clock_;
  std::vector<Value> values_;  // a row for each record of the batch
  size_t width_ = in_.fields.size();
  Batched batch_[kBatchSize] = {};
  size_t batched_ = 0;
  KeyMap kind_words_;
  std::vector<uint8_t> kinds_ = {kEndOfTrace};  // by number in kind_words_; an unknown word is no event either
  std::array<ShortWord, 64> short_words_ = {};  // of two in one slot, the first is only in kind_words_
  std::string known_words_;
  std::string digits_;
  Traces traces_;
  Traces::value_type* current_ = nullptr;
  uint64_t opened_ = 0;
  bool had_events_ = false;
};

}  // namespace

bool read_events(const Reading& reading) { return EventsReader(reading).read(); }

}  // namespace nwp::runtime
