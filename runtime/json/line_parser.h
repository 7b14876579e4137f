#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/json/key_tree.h"
#include "runtime/json/quick.h"
#include "runtime/json/shapes.h"

namespace nwp::runtime {

// Parses lines whose members come in no steady order, where each branch on a key or a type would be a wrong guess.
//
// It takes all lines through their first member, then through their second, and so on. A member with a short plain key
// and a short string or a whole number needs no branch at all. The others are set aside, for the quick parser to take
// at the end of the round. An object that nobody looks into usually does have a shape.
class LineParser {
 public:
  // Each line gets `cells` cells, as `keys` numbers them.
  LineParser(Vectors vectors, const KeyTree& keys, size_t cells);

  // Up to kMostLines whole lines of a Window before `end`. Returns how many of the first are each one valid object.
  size_t parse(const char* text, const char* end, Parsed& parsed);
  // Those of one line after another.
  const Scalar* cells() const { return cells_.data(); }

 private:
  template <class Instructions>
  class Batch;

  // A wanted key, with its closing quote.
  struct alignas(64) KnownKey {
    char bytes[32] = {};
    uint32_t mask = 0;  // a bit for each byte in use
    uint32_t cell = KeyTree::kNoCell;
  };

  bool place_keys();

  Vectors vectors_;
  const KeyTree& keys_;
  size_t width_;
  std::vector<Scalar> cells_;
  std::vector<KnownKey> known_ = std::vector<KnownKey>(1);
  std::array<uint8_t, 1024> slots_ = {};  // a perfect hash table of indices in known_
  uint64_t multiplier_ = 0x9E3779B97F4A7C15;
  bool is_usable_ = true;
  Shapes containers_;
};

}  // namespace nwp::runtime
