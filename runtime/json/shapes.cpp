#include "runtime/json/shapes.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "runtime/json/instructions.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

using Hole = Shapes::Hole;
using Step = Shapes::Step;

constexpr size_t kMostSteps = 2048;
constexpr size_t kMostHoles = 128;
constexpr size_t kMostAlternatives = 12;
constexpr size_t kLongestRecord = 4096;
// A record that fits earns one credit.
constexpr int64_t kCostOfMiss = 4;
constexpr int64_t kMostCredit = 256;
constexpr uint64_t kLongestPause = 1 << 16;

const char* bool_end(const char* text, Scalar::Type& type) { return *text == 'n' ? nullptr : scan_literal(text, type); }

// Returns `end`, but works it out from the hole's usual width, so that the processor can go on before the scan of the
// hole has finished. The volatile read keeps the compiler from undoing that.
const char* after_steady_hole(Step& step, const char* value, const char* end) {
  if (end - value == step.width) return value + static_cast<volatile uint16_t&>(step.width);
  if (*end != '\0') step.width = 0;  // unless the window cut it short
  return end;
}

template <class Instructions>
Shapes::Match match_steps(Step* step, const char* text, Scalar* hole, bool& escapes) {
  const Instructions instructions;
  do {
    // A step that is no end has a next one.
    while ((~instructions.equal_bytes(text, step->bytes) & step->mask) == 0) {
      const char* value = text + step->size;
      const char* end = value;
      if (step->hole == Hole::String) [[likely]] {
        end = string_end(instructions, value, hole->type, escapes);
      } else if (step->hole == Hole::Number) {
        end = number_end(instructions, value, hole->type);
      } else if (step->hole == Hole::End) {
        return {value, step};
      } else if (step->hole == Hole::Bool) {
        end = bool_end(value, hole->type);
      } else {
        text = value;
        step = step->next;
        continue;
      }
      if (end == nullptr) [[unlikely]] {
        break;
      }
      hole->data = value;
      hole->size = end - value;
      ++hole;
      text = step->width != 0 ? after_steady_hole(*step, value, end) : end;
      step = step->next;
    }
    step = step->otherwise;
  } while (step != nullptr);
  return {};
}

[[gnu::flatten]] Shapes::Match match_with_sse2(Step* step, const char* text, Scalar* holes, bool& escapes) {
  return match_steps<Sse2>(step, text, holes, escapes);
}

[[NWP_AVX2, gnu::flatten]] Shapes::Match match_with_avx2(Step* step, const char* text, Scalar* holes, bool& escapes) {
  return match_steps<Avx2>(step, text, holes, escapes);
}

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
    : match_(vectors == Vectors::Avx2 ? match_with_avx2 : match_with_sse2),
      pause_(vectors ? 0 : std::numeric_limits<uint64_t>::max()) {}

void Shapes::decode(JsonCursor& cursor, Columns columns) {
  escapes_ = false;
  for (Scalar* value : std::span(columns, columns_.front().size())) {
    if (value->type == Scalar::Type::EscapedString) cursor.decode(*value);
  }
}

bool Shapes::learn(std::string_view record, std::span<Scalar* const> columns) {
  if (record.empty() || record.size() > kLongestRecord) return false;
  std::vector<HoleInRecord> holes = holes_of(record);
  // With room for a step for each hole and each full piece, no shape is left without an end.
  const size_t most_new_steps = holes.size() + 1 + record.size() / Step::kMostBytes;
  if (holes.size() >= kMostHoles || steps_.size() + most_new_steps > kMostSteps) return false;
  steps_.reserve(kMostSteps);
  holes_.resize(kMostHoles);

  std::vector<Scalar*> places;
  for (const Scalar* column : columns) {
    const auto is_there = [&](const HoleInRecord& hole) { return hole.start == column->data; };
    const size_t hole = std::find_if(holes.begin(), holes.end(), is_there) - holes.begin();
    const auto same_type = [&](const Scalar& constant) { return constant.type == column->type; };
    Scalar* constant = std::find_if(std::begin(constants_), std::end(constants_), same_type);
    if (constant == std::end(constants_) && hole == holes.size()) return false;
    places.push_back(constant != std::end(constants_) ? constant : &holes_[hole]);
  }

  holes.push_back({Hole::End, record.end(), record.end()});
  Step** link = &first_;
  Step* last = nullptr;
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

bool Shapes::add_steps(Step**& link, std::string_view bytes, Hole hole, Step*& last) {
  do {
    const std::string_view piece = bytes.substr(0, Step::kMostBytes);
    bytes.remove_prefix(piece.size());
    const Hole after = bytes.empty() ? hole : Hole::None;
    for (size_t tried = 0; *link != nullptr; link = &(*link)->otherwise) {
      if ((*link)->hole == after && std::string_view((*link)->bytes, (*link)->size) == piece) break;
      if (++tried == kMostAlternatives) return false;
    }
    if (*link == nullptr) {
      *link = &steps_.emplace_back(Step{.mask = static_cast<uint32_t>((uint64_t{1} << piece.size()) - 1),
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
