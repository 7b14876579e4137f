#include "runtime/json/shapes.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "runtime/json/scan.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMostSteps = 2048;
constexpr size_t kMostHoles = 128;
constexpr size_t kMostAlternatives = 12;
constexpr size_t kLongestRecord = 4096;
// The values of columns that no hole gives.
constexpr std::array kConstants = {Scalar::Type::Absent, Scalar::Type::Object, Scalar::Type::Array};
// A record that fits earns one credit.
constexpr int64_t kCostOfMiss = 4;
constexpr int64_t kMostCredit = 256;
constexpr uint64_t kLongestPause = 1 << 16;

struct HoleInRecord {
  Hole hole;
  const char* start;
  const char* end;
};

// A null is no hole, since it decides which of several keys gives a column.
std::vector<HoleInRecord> holes_of(std::string_view record) {
  std::vector<HoleInRecord> holes;
  for (const char* at = record.begin(); at != record.end();) {
    const char* start = at++;
    Scalar::Type type = {};
    if (*start == '"') {
      bool escaped = false;
      at = scan_string(at, escaped) + 1;
      if (*std::find_if_not(at, record.end(), is_space) != ':') holes.push_back({Hole::String, start + 1, at - 1});
    } else if (is_letter(*start)) {
      at = scan_literal(start, type);
      if (type == Scalar::Type::Bool) holes.push_back({Hole::Bool, start, at});
    } else if (is_digit(*start) || *start == '-') {
      at = scan_number(start, type);
      holes.push_back({Hole::Number, start, at});
    }
  }
  return holes;
}

}  // namespace

Shapes::Shapes(std::optional<Vectors> vectors)
    : matchers_(shape_matchers(vectors.value_or(Vectors::Sse2))),
      pause_(vectors ? 0 : std::numeric_limits<uint64_t>::max()) {}

size_t Shapes::match_lines(JsonCursor& cursor) {
  escapes_ = false;
  const size_t count =
      matchers_.lines(first_, cursor.position(), cursor.end_of_unchecked(), holes_.data(), lines_, escapes_);
  // The work on the lines after a misfit is lost, so where misfits are common, records go one at a time for a while.
  if (count < kMostLines / 4) lines_to_skip_ = 2 * kMostLines;
  if (count == 0) return 0;
  cursor.advance({lines_[count - 1].end, static_cast<uint32_t>(count - 1)});
  for (size_t line = 0; escapes_ && line < count; ++line) decode(cursor, taken_line(line));
  credit_ += static_cast<int64_t>(count);
  return count;
}

void Shapes::decode(JsonCursor& cursor, Columns columns) {
  for (size_t column = 0; column < columns_.front().size(); ++column) {
    if (columns[column].type == Scalar::Type::EscapedString) cursor.decode(columns[column]);
  }
}

bool Shapes::learn(std::string_view record, std::span<Scalar* const> columns) {
  if (record.empty() || record.size() > kLongestRecord) return false;
  std::vector<HoleInRecord> holes = holes_of(record);
  // With room for a step for each hole and each full piece, no shape is left without an end.
  const size_t most_new_steps = holes.size() + 1 + record.size() / ShapeStep::kMostBytes;
  if (holes.size() >= kMostHoles || steps_.size() + most_new_steps > kMostSteps) return false;
  steps_.reserve(kMostSteps);
  if (holes_.empty()) {
    holes_.reserve((kMostHoles + kConstants.size()) * kMostLines);
    holes_.resize(kMostHoles * kMostLines);
    for (const Scalar::Type type : kConstants) holes_.insert(holes_.end(), kMostLines, {.type = type});
  }

  std::vector<Scalar*> places;
  for (const Scalar* column : columns) {
    const auto is_there = [&](const HoleInRecord& hole) { return hole.start == column->data; };
    const size_t hole = std::find_if(holes.begin(), holes.end(), is_there) - holes.begin();
    const size_t constant = std::find(kConstants.begin(), kConstants.end(), column->type) - kConstants.begin();
    if (constant == kConstants.size() && hole == holes.size()) return false;
    places.push_back(&holes_[(constant < kConstants.size() ? kMostHoles + constant : hole) * kMostLines]);
  }

  holes.push_back({Hole::End, record.end(), record.end()});
  ShapeStep** link = &first_;
  ShapeStep* last = nullptr;
  const char* constant = record.begin();
  for (const HoleInRecord& hole : holes) {
    if (!add_steps(link, {std::exchange(constant, hole.end), hole.start}, hole.hole, last)) return false;
    if (last->next == nullptr && hole.hole != Hole::End) last->width = hole.end - hole.start;
  }
  if (last->columns != nullptr) return true;  // it missed only because it was not all at hand
  last->columns = columns_.emplace_back(std::move(places)).data();
  last->line_feeds = std::count(record.begin(), record.end(), '\n');
  return true;
}

bool Shapes::add_steps(ShapeStep**& link, std::string_view bytes, Hole hole, ShapeStep*& last) {
  do {
    const std::string_view piece = bytes.substr(0, ShapeStep::kMostBytes);
    bytes.remove_prefix(piece.size());
    const Hole after = bytes.empty() ? hole : Hole::None;
    for (size_t tried = 0; *link != nullptr; link = &(*link)->otherwise) {
      if ((*link)->hole == after && std::string_view((*link)->bytes, (*link)->size) == piece) break;
      if (++tried == kMostAlternatives) return false;
    }
    if (*link == nullptr) {
      *link = &steps_.emplace_back(ShapeStep{.mask = static_cast<uint32_t>((uint64_t{1} << piece.size()) - 1),
                                             .size = static_cast<uint8_t>(piece.size()),
                                             .hole = after});
      piece.copy((*link)->bytes, piece.size());
    }
    last = *link;
    link = &last->next;
  } while (!bytes.empty());
  return true;
}

void Shapes::count_miss() {
  credit_ = std::min(credit_, kMostCredit) - kCostOfMiss;
  if (credit_ >= -kMostCredit) return;
  first_ = nullptr;
  steps_.clear();
  columns_.clear();
  credit_ = 0;
  pause_ = next_pause_;
  next_pause_ = std::min(2 * next_pause_, kLongestPause);
}

}  // namespace nwp::runtime
