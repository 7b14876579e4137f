#include <utility>

#include "runtime/json/record_parser.h"
#include "runtime/parallel/splitter.h"
#include "runtime/readers/arena.h"
#include "runtime/readers/chrome_tracks.h"
#include "runtime/readers/row_plan.h"

namespace nwp::runtime {
namespace {

using Phase = ChromeRecord::Phase;

// Many tools write a whole trace on one line, so a place also holds the number of the record.
class RecordLocator final : public Locator {
 public:
  static Place place_of(uint64_t line, uint64_t record) { return record << 32 | (line & 0xFFFFFFFF); }
  static Place shifted(Place place, uint64_t lines, uint64_t records) {
    return place_of(place + lines, (place >> 32) + records);
  }
  Location locate(Place place) const override {
    return {.line = place & 0xFFFFFFFF, .detail = place == 0 ? "" : concat("record ", place >> 32)};
  }
};

class ChromeReader {
 public:
  explicit ChromeReader(const Reading& reading)
      : in_(reading),
        cursor_(reading.text, reading.options.limits, reading.options.window_bytes),
        record_(reading.options.vectors),
        rows_(reading.fields),
        values_(reading.fields.size()) {
    for (const char* key : {"ph", "pid", "tid", "ts", "dur"}) record_.add_column({{key}});
    for (const FieldInfo& field : in_.fields.infos()) {
      record_.add_column(field.key.view() == "time" ? std::vector<KeyPath>() : paths_of(field.key.view()));
    }
    for (uint32_t field = 0; field < in_.fields.size(); ++field) {
      if (in_.fields[field].key.view() != "time")
        row_plan_.add(in_.fields, field, kFirstFieldColumn + field, RowPlan::Rank::Overrides);
    }
    if (in_.options.with_async) {
      for (const char* key : {"cat", "scope", "id", "id2.global", "id2.local"}) record_.add_column(paths_of(key));
    }
    if (in_.options.with_threads) {
      title_column_ = record_.add_column({{"args", "name"}});
    }
    if (!in_.fields.on_lookup) return;
    in_.fields.on_lookup("time");
    record_.discover_keys([this](std::string_view path) {
      if (!is_listed(path, " ph pid tid ts dur ")) in_.fields.on_lookup(path);
    });
  }

  bool read() {
    while (cursor_.next_document()) read_document();
    // A tape may hold on to it.
    static const RecordLocator kLocator;
    replay(tracks_.profile(), in_, rows_, kLocator);
    return !tracks_.profile().threads.empty();
  }

 private:
  enum Column : uint8_t {
    kPhaseColumn,
    kProcessColumn,
    kThreadColumn,
    kTimeColumn,
    kDurationColumn,
    kFirstFieldColumn
  };

  // They follow those of the fields.
  enum AsyncColumn : uint8_t { kCategoryColumn, kScopeColumn, kIdColumn, kGlobalIdColumn, kLocalIdColumn };

  class Part final : public PartReader {
   public:
    Part(ChromeReader& whole, const Reading& reading) : whole_(whole), own_(std::make_unique<ChromeReader>(reading)) {}

    JsonCursor& cursor() override { return own_->cursor_; }
    void read_part() override {
      own_->forget_threads();
      while (!cursor().at_end()) {
        own_->read_records();
        own_->end_of_record_ = cursor().offset();
        cursor().expect(',', "','");
      }
    }
    void hand_over(Tape& tape, uint64_t lines_before) override {
      tape.play(whole_.in_.sink);
      whole_.adopt(*own_, lines_before);
    }

   private:
    ChromeReader& whole_;
    std::unique_ptr<ChromeReader> own_;
  };

  void forget_threads() {
    tracks_ = {};
    records_ = 0;
    met_samples_ = false;
  }

  void read_document() {
    if (cursor_.peek() == '[') return read_array();
    cursor_.expect('{', "an array of trace events, or an object with \"traceEvents\"");
    bool found = false;
    while (cursor_.peek() != '}') {
      cursor_.release();
      const std::string_view key = cursor_.key();
      if (key == "traceEvents") {
        found = true;
        read_array();
      } else if (key == "samples" && cursor_.peek() == '[') {
        skip_samples();
      } else if (key == "systemTraceEvents") {
        if (cursor_.value().size > 0) in_.sink.remark("skipped the text of ftrace in \"systemTraceEvents\"");
      } else {
        cursor_.skip();
      }
      if (!cursor_.take(',') || cursor_.at_end()) break;
    }
    if (found && cursor_.at_end()) return in_.warn("the profile is not closed, so it may be incomplete");
    if (!found && cursor_.peek() == '}') cursor_.fail("the object has no \"traceEvents\"");
    cursor_.expect('}', "',' or '}'");
  }

  void skip_samples() {
    uint64_t samples = 0;
    cursor_.elements([&] {
      cursor_.skip();
      ++samples;
    });
    if (samples > 0)
      in_.warn(concat("skipped ", counted(samples, "sample"), "; calls that are only there are not judged"));
  }

  // It may stay open at the end of the file.
  void read_array() {
    cursor_.expect('[', "an array of trace events");
    while (cursor_.peek() != ']' && !cursor_.at_end()) {
      read_records();
      end_of_record_ = cursor_.offset();
      if (!cursor_.take(',')) break;
      if (splitter_.is_due(cursor_)) read_ahead(end_of_record_);
    }
    if (!cursor_.at_end()) cursor_.expect(']', "',' or ']'");
  }

  // Records are taken to start as this one does, from the end of the one before it through its first key.
  void read_ahead(uint64_t previous_end) {
    constexpr size_t kLongestStart = 64;
    if (cursor_.peek() != '{') return;
    const std::string_view before = cursor_.text_since(previous_end - 1);
    const std::string_view start(cursor_.position(), kLongestStart);
    const size_t colon = start.find(':');
    if (!before.empty() && before.size() < kLongestStart && colon < kLongestStart)
      splitter_.read_ahead(cursor_, {concat(before, start.substr(0, colon)), before.size()});
  }

  // Takes what the reader of a part has found. The records stay in its arena.
  void adopt(ChromeReader& part, uint64_t lines_before) {
    for (const ChromeThread& found : part.tracks_.profile().threads) {
      ChromeThread& known = tracks_.counterpart_of(found);
      for (const auto list : {&ChromeThread::marks, &ChromeThread::completes}) {
        for (ChromeRecord* record : found.*list)
          record->place = RecordLocator::shifted(record->place, lines_before, records_);
        (known.*list).insert((known.*list).end(), (found.*list).begin(), (found.*list).end());
      }
    }
    for (const auto& [thread, title] : part.tracks_.profile().thread_titles)
      tracks_.profile().thread_titles[thread] = title;
    records_ += part.records_;
  }

  // One record, and those that follow it as far as they can be taken in batches.
  void read_records() {
    cursor_.peek();
    learn_gap();
    const uint64_t line = cursor_.line();
    ++records_;
    cursor_.release();
    record_.parse(cursor_);
    accept_record(line);
    while (gap_.size != 0 && !splitter_.is_due(cursor_) && read_batch()) continue;
  }

  void learn_gap() {
    const std::string_view text = end_of_record_ < cursor_.offset() ? cursor_.text_since(end_of_record_) : "";
    if (!text.starts_with(',') || text.size() > Gap::kMostBytes || !std::ranges::all_of(text.substr(1), is_space))
      return;
    gap_.size = text.copy(gap_.bytes, text.size());
    gap_.line_feeds = std::ranges::count(text, '\n');
  }

  bool read_batch() {
    cursor_.release();
    uint64_t line = cursor_.line();
    const char* text = cursor_.position();
    const size_t count = record_.parse_elements(cursor_, gap_);
    const size_t most_bytes = sizeof(ChromeRecord) + row_plan_.most_bytes(cursor_.position() - text);
    // Skipped instants come in no pattern, so they are weeded out without a branch.
    struct Kept {
      uint64_t line;
      size_t number;
    } kept[kMostLines];
    size_t kept_count = 0;
    const uint8_t skipped = in_.options.with_events ? 0xFF : kPhases['i'];
    for (size_t number = 0; number < count; ++number) {
      kept[kept_count] = {line += gap_.line_feeds, number};
      kept_count += kPhases[letter_of(record_.line(number)[kPhaseColumn])] != skipped ? 1 : 0;
      line += record_.line_feeds_in(number);
    }
    const uint64_t records_before = records_;
    size_t noted = 0;
    for (size_t at = 0; at < kept_count; ++at) {
      record_.select_line(kept[at].number);
      records_ = records_before + kept[at].number + 1;
      if (store_plain_record(RecordLocator::place_of(kept[at].line, records_), most_bytes)) continue;
      in_.sink.note(Note::Instant, kept[at].number - at - noted);
      noted = kept[at].number - at;
      accept_record(kept[at].line);
    }
    in_.sink.note(Note::Instant, count - kept_count - noted);
    records_ = records_before + count;
    return count > 0;
  }

  static uint8_t letter_of(const Scalar& phase) {
    return phase.type == Scalar::Type::String && phase.size == 1 ? phase.data[0] : '\0';
  }

  // What accept_record does with a record of a known thread that needs no note and no error. Or else nothing.
  [[gnu::always_inline]] bool store_plain_record(Place place, size_t most_bytes) {
    const Scalar* columns = record_.columns();
    const uint8_t known = kPhases[letter_of(columns[kPhaseColumn])];
    ChromeThread* thread = tracks_.recent_thread(columns[kProcessColumn], columns[kThreadColumn]);
    if (known == 0 || known >= kAsync || thread == nullptr) return false;
    auto* record =
        new (arena_.room_for(most_bytes)) ChromeRecord{.place = place, .phase = static_cast<Phase>(known - 1)};
    if (!microseconds_to_nanoseconds(columns[kTimeColumn], record->time) || record->time == ChromeRecord::kNever)
      return false;
    if (record->phase == Phase::Complete) {
      int64_t duration = 0;
      if (!microseconds_to_nanoseconds(columns[kDurationColumn], duration) || duration < 0 ||
          duration == ChromeRecord::kNever || is_finer_than_nanoseconds(columns[kTimeColumn]) ||
          is_finer_than_nanoseconds(columns[kDurationColumn]) ||
          __builtin_add_overflow(record->time, duration, &record->end) || record->end == ChromeRecord::kNever)
        return false;
    }
    const char* end = row_plan_.pack(in_.fields, columns, record->row());
    if (end == nullptr) return false;
    arena_.take(end - reinterpret_cast<char*>(record));
    (record->phase == Phase::Complete ? thread->completes : thread->marks).push_back(record);
    return true;
  }

  [[gnu::noinline]] void accept_record(uint64_t line) {
    const auto phase = static_cast<char>(letter_of(record_[kPhaseColumn]));
    const uint8_t known = kPhases[static_cast<uint8_t>(phase)];
    if (known == 0) return skip_record(phase);
    const bool async = (known & kAsync) != 0;
    const auto meaning = static_cast<Phase>((known & ~kAsync) - 1);
    if (async && !in_.options.with_async) return in_.sink.note(Note::AsyncEvent);
    if (!in_.options.with_events && meaning == Phase::Instant) return in_.sink.note(Note::Instant);
    ChromeThread* thread = nullptr;
    try {
      thread = async ? &async_track_of_record() : &tracks_.thread(record_[kProcessColumn], record_[kThreadColumn]);
      store(meaning, RecordLocator::place_of(line, records_), *thread);
    } catch (InputError& error) {
      error.line = line;
      append(error.cause, " (record ", records_, ")");
      in_.sink.bad_record(error);
      if (thread != nullptr) thread->spoiled = true;
    }
  }

  [[gnu::noinline]] void skip_record(char phase) {
    const Scalar& name = record_[kFirstFieldColumn];
    if (phase == 'M' && name.is("trace_buffer_overflowed"))
      in_.warn("the file is incomplete: the tracer's buffer overflowed");
    if (phase == 'P') {
      if (!std::exchange(met_samples_, true))
        in_.warn("skipped the samples of phase P; calls that are only there are not judged");
    } else if (phase == 'M' && title_column_ != 0 && name.is("thread_name") && record_[title_column_].has_text()) {
      return tracks_.set_title(record_[kProcessColumn], record_[kThreadColumn], record_[title_column_].text());
    }
    in_.sink.note(Note::OtherPhase);
  }

  void store(Phase phase, Place place, ChromeThread& thread) {
    ChromeRecord record = {.time = nanoseconds(record_[kTimeColumn], "ts"), .place = place, .phase = phase};
    if (phase == Phase::Complete && record_[kDurationColumn].present()) {
      const int64_t duration = nanoseconds(record_[kDurationColumn], "dur");
      if (duration < 0) in_.sink.note(Note::NegativeDuration);
      // Perfetto writes a duration of -1 for a slice that had not ended.
      if (duration != -1000) record.end = end_of_slice(record.time, duration);
    }
    in_.fields.convert_all(record_.columns() + kFirstFieldColumn, values_.data());
    const size_t size = std::max(sizeof record, ChromeRecord::kRowOffset + rows_.size_of(values_.data()));
    ChromeRecord* stored = arena_.make(record, size - sizeof record);
    rows_.pack(values_.data(), stored->row());
    (phase == Phase::Complete ? thread.completes : thread.marks).push_back(stored);
  }

  int64_t end_of_slice(int64_t start, int64_t duration) const {
    const Scalar& written_start = record_[kTimeColumn];
    const Scalar& written_duration = record_[kDurationColumn];
    int64_t end = 0;
    if (is_finer_than_nanoseconds(written_start) || is_finer_than_nanoseconds(written_duration)) [[unlikely]] {
      // Rounding each could make the slice overlap one that starts just as it ends.
      end = sum_as_nanoseconds(written_start.text(), written_duration.text()).value_or(ChromeRecord::kNever);
    } else if (__builtin_add_overflow(start, duration, &end)) {
      end = ChromeRecord::kNever;
    }
    if (end == ChromeRecord::kNever) throw InputError{"the slice ends too late for 64 bits of nanoseconds"};
    return end;
  }

  static int64_t nanoseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    if (microseconds_to_nanoseconds(value, time) && time != ChromeRecord::kNever) return time;
    throw InputError{concat("the event's \"", key, "\" is ", describe(value),
                            "; expected microseconds that fit 64 bits as nanoseconds")};
  }

  ChromeThread& async_track_of_record() {
    const Scalar* columns = record_.columns() + kFirstFieldColumn + in_.fields.size();
    const bool local = columns[kLocalIdColumn].present();
    const AsyncColumn id = local ? kLocalIdColumn : columns[kGlobalIdColumn].present() ? kGlobalIdColumn : kIdColumn;
    return tracks_.async_track(
        {columns[kCategoryColumn], columns[kScopeColumn], columns[id], local ? &record_[kProcessColumn] : nullptr});
  }

  static constexpr uint8_t kAsync = 0x80;

  // One more than the Phase of each letter. A table, since the letters follow no pattern that a processor could learn.
  static constexpr std::array<uint8_t, 256> kPhases = [] {
    std::array<uint8_t, 256> phases = {};
    phases['B'] = 1 + static_cast<uint8_t>(Phase::Begin);
    phases['E'] = 1 + static_cast<uint8_t>(Phase::End);
    phases['X'] = 1 + static_cast<uint8_t>(Phase::Complete);
    phases['i'] = phases['I'] = 1 + static_cast<uint8_t>(Phase::Instant);
    phases['b'] = phases['B'] | kAsync;
    phases['e'] = phases['E'] | kAsync;
    phases['n'] = phases['i'] | kAsync;
    return phases;
  }();

  const Reading& in_;
  JsonCursor cursor_;
  RecordParser record_;
  Rows rows_;
  RowPlan row_plan_;
  Gap gap_;
  uint64_t end_of_record_ = 0;
  std::vector<Value> values_;
  Arena arena_;
  ChromeTracks tracks_;
  uint64_t records_ = 0;
  uint32_t title_column_ = 0;
  bool met_samples_ = false;
  Splitter splitter_{in_, 1,
                     [this](const Reading& part, size_t /*number*/) { return std::make_unique<Part>(*this, part); }};
};

}  // namespace

bool read_chrome(const Reading& reading) { return ChromeReader(reading).read(); }

}  // namespace nwp::runtime
