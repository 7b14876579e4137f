#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/parallel/relay.h"
#include "runtime/parallel/tape.h"
#include "runtime/readers/readers.h"

// Reads a large file of JSON in parts, on several threads.
//
// A part ends where a record seems to start: at the next occurrence of the bytes that led to an earlier one, such as
// a line feed and a brace. That is a guess, since they may lie inside a record. But a part that starts at a record and
// parses to its very end has proved the guess for the next one.
//
// A part with any flaw is dropped, with all after it, and the file's own reader goes on from its start. So errors and
// their recovery have just one implementation, and the sink hears what it would from one thread.
namespace nwp::runtime {

// The reader of one part after another.
class PartReader {
 public:
  virtual ~PartReader() = default;

  // Its last part was dropped, so the sink has not heard what that said.
  virtual void forget_dropped_part() {}
  virtual JsonCursor& cursor() = 0;
  // Reads to the cursor's end, with lines counted from 1. Throws InputError.
  virtual void read_part() = 0;
  // Gives what it found, and what is on the tape that was its sink, to the file's own reader.
  virtual void hand_over(Tape& tape, uint64_t lines_before) = 0;
};

class Splitter {
 public:
  // `number` counts the readers from 0.
  using MakeReader = std::function<std::unique_ptr<PartReader>(const Reading&, size_t number)>;

  // The bytes around the start of a record.
  struct Seam {
    std::string bytes;
    size_t record_at = 0;
  };

  // A part has `scale` times ReadOptions::part_bytes.
  Splitter(const Reading& reading, size_t scale, MakeReader make_reader);
  ~Splitter();

  bool is_due(const JsonCursor& cursor) const { return cursor.offset() >= next_try_; }
  // The cursor is at the start of a record. It is left at the start of that one or a later one.
  void read_ahead(JsonCursor& cursor, Seam seam);

 private:
  class Part;

  std::optional<uint64_t> find_seam(uint64_t from) const;

  const Reading& in_;
  SeekableSource* file_;
  uint64_t part_bytes_;
  MakeReader make_reader_;
  uint64_t next_try_ = ~uint64_t{0};
  uint64_t pause_;
  ReadOptions part_options_;
  std::vector<std::unique_ptr<Part>> parts_;
  Seam seam_;
  uint64_t claimed_ = 0;
  JsonCursor::Bookmark reached_;
};

}  // namespace nwp::runtime
