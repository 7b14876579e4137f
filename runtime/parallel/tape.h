#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/readers/arena.h"
#include "runtime/readers/fields.h"
#include "runtime/readers/sink.h"

namespace nwp::runtime {

// Records all that a reader tells its sink, so that another sink can be told the same later. It takes only flawless
// input of a bounded size, and otherwise throws InputError: the caller is then to read that input in the usual way.
class Tape final : public Sink {
 public:
  explicit Tape(const Fields& fields);

  std::unique_ptr<TraceSink> open(TraceOrigin origin) override;
  void bad_record(const InputError& error) override { throw error; }
  void remark(std::string text) override { add_text(Act::Remark, std::move(text)); }
  void warn(std::string text) override { add_text(Act::Warn, std::move(text)); }

  // Adds `shift` to each place. A trace that has not ended is destroyed at the end.
  void play(Sink& sink, Place shift = 0);
  void clear();

 private:
  class Trace;

  enum class Act : uint8_t { Open, Feed, Finish, Note, Remark, Warn };
  struct Entry {
    Act act;
    uint32_t subject;  // the trace, the note or the text
    uint64_t count;    // of events or notes
  };

  void add_note(Note kind, uint64_t count) override;
  void add_text(Act act, std::string text);
  void add_events(uint32_t trace, const EventBatch& batch);

  size_t width_;
  std::vector<uint32_t> text_fields_;
  std::vector<Entry> entries_;
  std::vector<TraceOrigin> origins_;
  std::vector<std::string> texts_;
  std::vector<EventKind> kinds_;
  std::vector<Place> places_;
  std::vector<Value> values_;
  Arena bytes_;  // of the values
  size_t size_ = 0;
};

}  // namespace nwp::runtime
