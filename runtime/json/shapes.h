#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/json/cursor.h"
#include "runtime/json/scalar.h"
#include "runtime/json/vectors.h"

namespace nwp::runtime {

// A program writes its records in a few shapes: the same bytes, with other values in the holes. This remembers the
// shapes of records that another parser accepted, as a trie. A record that fits one needs a vector comparison between
// holes and a scan of each hole, and no work on keys, punctuation or white space.
class Shapes {
 public:
  // The values that a caller wants from each record, in its own order.
  using Columns = Scalar* const*;

  enum class Hole : uint8_t { String, Number, Bool, None, End };

  // Constant bytes and the hole after them.
  struct alignas(64) Step {
    static constexpr size_t kMostBytes = 32;

    char bytes[kMostBytes] = {};
    uint32_t mask = 0;  // a bit for each byte in use
    uint8_t size = 0;
    Hole hole = Hole::None;
    union {
      uint16_t line_feeds = 0;  // of the whole shape, at its end
      uint16_t width;           // of the hole, while it has always had the same, and then 0
    };
    Step* next = nullptr;
    Step* otherwise = nullptr;
    Columns columns = nullptr;  // at the end
  };
  struct Match {
    const char* end = nullptr;
    const Step* last = nullptr;
  };

  // Without `vectors` nothing ever fits.
  explicit Shapes(std::optional<Vectors> vectors);
  Shapes(const Shapes&) = delete;
  Shapes& operator=(const Shapes&) = delete;

  // Reads the record at the cursor if it fits a shape, and else returns null. It waits for no input.
  Columns take(JsonCursor& cursor) {
    if (first_ == nullptr) return nullptr;
    const Match match = match_(first_, cursor.position(), holes_.data(), escapes_);
    if (match.last == nullptr || !cursor.advance({match.end, match.last->line_feeds})) return nullptr;
    if (escapes_) [[unlikely]] {
      decode(cursor, match.last->columns);
    }
    ++credit_;
    return match.last->columns;
  }

  // Offers a valid record, in a Window, that did not fit. Which values are `columns` must not depend on any value's
  // text. Each is absent, a container, or a view into the record.
  void offer(std::string_view record, std::span<Scalar* const> columns) {
    if (pause_ > 0) {
      --pause_;
    } else if (!learn(record, columns)) {
      count_miss();
    }
  }

 private:
  bool learn(std::string_view record, std::span<Scalar* const> columns);
  bool add_steps(Step**& link, std::string_view bytes, Hole hole, Step*& last);
  void count_miss();
  void decode(JsonCursor& cursor, Columns columns);

  Match (*match_)(Step*, const char*, Scalar*, bool&);
  Step* first_ = nullptr;
  std::vector<Step> steps_;    // never reallocated
  std::vector<Scalar> holes_;  // the values of the record that was matched last
  bool escapes_ = false;
  std::deque<std::vector<Scalar*>> columns_;
  Scalar constants_[3] = {{}, {.type = Scalar::Type::Object}, {.type = Scalar::Type::Array}};
  // Where records keep missing, shapes are given up for ever longer pauses, counted in records.
  int64_t credit_ = 0;
  uint64_t pause_;
  uint64_t next_pause_ = 256;
};

}  // namespace nwp::runtime
