#include "runtime/json/record_parser.h"

#include <algorithm>
#include <limits>

namespace nwp::runtime {
namespace {

// A record that fits a shape earns one credit.
constexpr int64_t kCostOfMiss = 4;
constexpr int64_t kMostCredit = 256;
constexpr int kMostDiscoveredLevels = 6;
constexpr uint64_t kLongestPause = 1 << 16;

}  // namespace

RecordParser::RecordParser(std::optional<Vectors> vectors)
    : shapes_(vectors.value_or(Vectors::Sse2)), pause_(vectors ? 0 : std::numeric_limits<uint64_t>::max()) {}

RecordParser::Column RecordParser::add_column(const std::vector<KeyPath>& paths) {
  Column column;
  uint32_t cells = cells_.size();
  for (const KeyPath& path : paths) column.others_.push_back(keys_.add(path, cells));
  cells_.resize(cells);
  column.first_ = column.others_.front();
  column.others_.erase(column.others_.begin());
  return column;
}

void RecordParser::decode_cells(JsonCursor& cursor) {
  for (size_t cell = 1; cell < cells_.size(); ++cell) {
    if (cells_[cell].type == Scalar::Type::EscapedString) cursor.decode(cells_[cell]);
  }
}

void RecordParser::parse_without_shape(JsonCursor& cursor) {
  if (pause_ == 0) clear();
  if (cursor.peek() != '{') cursor.fail_expected("an object");
  if (on_key_) return discover_members(cursor, keys_, "", kMostDiscoveredLevels);
  parse_members(cursor, keys_);
  if (pause_ > 0) {
    --pause_;
    return;
  }
  if (shapes_.learn(cursor.marked_text(), keys_)) return;
  credit_ = std::min(credit_, kMostCredit) - kCostOfMiss;
  if (credit_ < -kMostCredit) {
    shapes_.forget();
    credit_ = 0;
    pause_ = next_pause_;
    next_pause_ = std::min(2 * next_pause_, kLongestPause);
  }
}

// The recursion is as deep as the longest wanted path, whatever the input.
void RecordParser::parse_members(JsonCursor& cursor, const KeyTree& keys) {
  cursor.members([&](std::string_view key) {
    const KeyTree::Member& member = keys.find(key);
    Scalar& cell = cells_[member.cell];
    if (member.inside && cursor.peek() == '{') {
      parse_members(cursor, *member.inside);
      cell = {.type = Scalar::Type::Object};
      return;
    }
    cell = cursor.raw_value();
    if (cell.type == Scalar::Type::EscapedString && member.cell != KeyTree::kNoCell) cursor.decode(cell);
  });
}

void RecordParser::discover_keys(std::function<void(std::string_view)> visit) {
  on_key_ = std::move(visit);
  pause_ = std::numeric_limits<uint64_t>::max();
}

void RecordParser::discover_members(JsonCursor& cursor, const KeyTree& keys, const std::string& prefix, int levels) {
  static const KeyTree kNoKeys;
  cursor.members([&](std::string_view key) {
    const KeyTree::Member& member = keys.find(key);
    Scalar value = {.type = Scalar::Type::Object};
    if (cursor.peek() == '{' && (levels > 1 || member.inside)) {
      discover_members(cursor, member.inside ? *member.inside : kNoKeys, concat(prefix, key, '.'), levels - 1);
    } else {
      value = cursor.value();
      if (value.has_text()) on_key_(concat(prefix, key));
    }
    cells_[member.cell] = value;
  });
}

}  // namespace nwp::runtime
