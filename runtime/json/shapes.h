#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "runtime/json/key_tree.h"
#include "runtime/json/scalar.h"
#include "runtime/json/vectors.h"

namespace nwp::runtime {

// A program writes its records in a few shapes: the same bytes, with other values in the holes. This remembers the
// shapes of records that the general parser accepted, as a trie. A record that fits one needs a vector comparison
// between holes and a scan of each hole, and no work on keys, punctuation or white space.
class Shapes {
 public:
  struct Match {
    const char* end = nullptr;  // null if the text fits no shape
    uint32_t line_feeds = 0;
    bool escapes = false;  // some cell holds an EscapedString
  };

  enum class Hole : uint8_t { String, Number, Literal, None, End };

  // Constant bytes and the hole after them.
  struct alignas(64) Step {
    static constexpr size_t kMostBytes = 32;

    char bytes[kMostBytes] = {};
    uint32_t mask = 0;  // a bit for each byte in use
    uint32_t cell = KeyTree::kNoCell;
    uint8_t size = 0;
    uint8_t line_feeds = 0;
    Hole hole = Hole::None;
    Step* next = nullptr;
    Step* otherwise = nullptr;
  };

  explicit Shapes(Vectors vectors);
  Shapes(const Shapes&) = delete;
  Shapes& operator=(const Shapes&) = delete;

  // `text` must lie in a Window. Cells may be written even if there is no match.
  Match match(const char* text, Scalar* cells) const { return match_(first_, text, cells); }

  // `record` must be a valid object in a Window. Returns false if it adds no shape.
  bool learn(std::string_view record, const KeyTree& keys);
  void forget();

 private:
  bool add_steps(Step**& link, std::string_view bytes, Hole hole, uint32_t cell);

  Match (*match_)(const Step*, const char*, Scalar*);
  std::vector<Step> steps_;  // never reallocated
  Step* first_ = nullptr;
};

}  // namespace nwp::runtime
