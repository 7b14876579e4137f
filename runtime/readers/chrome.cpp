#include <deque>
#include <unordered_map>

#include "runtime/json/record_parser.h"
#include "runtime/readers/arena.h"
#include "runtime/readers/chrome_thread.h"

namespace nwp::runtime {
namespace {

using Phase = ChromeRecord::Phase;

// Many tools write a whole trace on one line, so a place also holds the number of the record.
class RecordLocator final : public Locator {
 public:
  static Place place_of(uint64_t line, uint64_t record) { return record << 32 | (line & 0xFFFFFFFF); }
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
    if (!in_.fields.on_lookup) return;
    in_.fields.on_lookup("time");
    record_.discover_keys([this](std::string_view path) {
      if (!is_listed(path, " ph pid tid ts dur ")) in_.fields.on_lookup(path);
    });
  }

  bool read() {
    while (cursor_.next_document()) read_document();
    const RecordLocator locator;
    for (ChromeThread& thread : threads_) {
      if (thread.spoiled) continue;
      const std::unique_ptr<TraceSink> trace = in_.sink.open({in_.file, thread.name, &locator, threads_.size() == 1});
      replay(thread, in_, rows_, *trace);
      trace->finish();
    }
    return !threads_.empty();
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

  void read_document() {
    if (cursor_.peek() == '[') return read_array(true);
    cursor_.expect('{', "an array of trace events, or an object with \"traceEvents\"");
    bool found = false;
    while (cursor_.peek() != '}') {
      cursor_.release();
      if (cursor_.key() == "traceEvents") {
        found = true;
        read_array(false);
      } else {
        cursor_.skip();
      }
      if (!cursor_.take(',')) break;
    }
    if (!found && cursor_.peek() == '}') cursor_.fail("the object has no \"traceEvents\"");
    cursor_.expect('}', "',' or '}'");
  }

  void read_array(bool may_stay_open) {
    cursor_.expect('[', "an array of trace events");
    while (cursor_.peek() != ']' && !cursor_.at_end()) {
      read_record();
      if (!cursor_.take(',')) break;
    }
    if (!may_stay_open || !cursor_.at_end()) cursor_.expect(']', "',' or ']'");
  }

  void read_record() {
    const uint64_t line = cursor_.line();
    ++records_;
    cursor_.release();
    record_.parse(cursor_);
    const Scalar& letter = record_[kPhaseColumn];
    const char phase = letter.type == Scalar::Type::String && letter.size == 1 ? letter.data[0] : '\0';
    const uint8_t known = kPhases[static_cast<uint8_t>(phase)];
    if (known == 0) return in_.sink.note(Note::OtherPhase);
    if (!in_.options.with_events && static_cast<Phase>(known - 1) == Phase::Instant)
      return in_.sink.note(Note::Instant);
    ChromeThread* thread = nullptr;
    try {
      thread = &thread_of_record();
      store(static_cast<Phase>(known - 1), RecordLocator::place_of(line, records_), *thread);
    } catch (InputError& error) {
      error.line = line;
      append(error.cause, " (record ", records_, ")");
      in_.sink.bad_record(error);
      if (thread != nullptr) thread->spoiled = true;
    }
  }

  void store(Phase phase, Place place, ChromeThread& thread) {
    ChromeRecord record = {.time = nanoseconds(record_[kTimeColumn], "ts"), .place = place, .phase = phase};
    if (phase == Phase::Complete && record_[kDurationColumn].present()) {
      const int64_t duration = nanoseconds(record_[kDurationColumn], "dur");
      if (duration < 0) in_.sink.note(Note::NegativeDuration);
      // Perfetto writes a duration of -1 for a slice that had not ended.
      if (duration != -1000 &&
          (__builtin_add_overflow(record.time, duration, &record.end) || record.end == ChromeRecord::kNever)) {
        throw InputError{"the slice ends too late for 64 bits of nanoseconds"};
      }
    }
    in_.fields.convert_all(record_.columns().from(kFirstFieldColumn), values_.data());
    const size_t size = std::max(sizeof record, ChromeRecord::kRowOffset + rows_.size_of(values_.data()));
    ChromeRecord* stored = arena_.make(record, size - sizeof record);
    rows_.pack(values_.data(), stored->row());
    (phase == Phase::Complete ? thread.completes : thread.marks).push_back(stored);
  }

  static int64_t nanoseconds(const Scalar& value, const char* key) {
    int64_t time = 0;
    if (microseconds_to_nanoseconds(value, time) && time != ChromeRecord::kNever) return time;
    throw InputError{concat("the event's \"", key, "\" is ", describe(value),
                            "; expected microseconds that fit 64 bits as nanoseconds")};
  }

  static std::string_view identifier(const Scalar& value, const char* key, std::string& digits) {
    if (value.has_text()) return id_text(value, digits);
    if (!value.present()) return "0";
    throw InputError{concat("the event's \"", key, "\" is ", describe(value), "; expected a number or a string")};
  }

  ChromeThread& thread_of_record() {
    const std::string_view process = identifier(record_[kProcessColumn], "pid", process_digits_);
    const std::string_view thread = identifier(record_[kThreadColumn], "tid", thread_digits_);
    if (current_ != nullptr && current_->name.size() == process.size() + 1 + thread.size()) {
      const char* name = current_->name.data();
      const auto same = [&name](char c) { return c == *name++; };
      if (std::all_of(process.begin(), process.end(), same) && same(':') &&
          std::all_of(thread.begin(), thread.end(), same)) {
        return *current_;
      }
    }
    name_.clear();
    append(name_, process, ':', thread);
    ChromeThread*& known = by_name_[name_];
    if (known == nullptr) known = &threads_.emplace_back(ChromeThread{name_});
    current_ = known;
    return *current_;
  }

  // One more than the Phase of each letter. A table, since the letters follow no pattern that a processor could learn.
  static constexpr std::array<uint8_t, 256> kPhases = [] {
    std::array<uint8_t, 256> phases = {};
    phases['B'] = 1 + static_cast<uint8_t>(Phase::Begin);
    phases['E'] = 1 + static_cast<uint8_t>(Phase::End);
    phases['X'] = 1 + static_cast<uint8_t>(Phase::Complete);
    phases['i'] = phases['I'] = 1 + static_cast<uint8_t>(Phase::Instant);
    return phases;
  }();

  const Reading& in_;
  JsonCursor cursor_;
  RecordParser record_;
  Rows rows_;
  std::vector<Value> values_;
  Arena arena_;
  std::deque<ChromeThread> threads_;
  std::unordered_map<std::string, ChromeThread*> by_name_;
  ChromeThread* current_ = nullptr;
  std::string name_, process_digits_, thread_digits_;
  uint64_t records_ = 0;
};

}  // namespace

bool read_chrome(const Reading& reading) { return ChromeReader(reading).read(); }

}  // namespace nwp::runtime
