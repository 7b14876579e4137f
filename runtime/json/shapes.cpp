#include "runtime/json/shapes.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "runtime/json/scan.h"

namespace nwp::runtime {
namespace {

constexpr size_t kMostSteps = 4096;
constexpr size_t kMostHoles = 128;
constexpr size_t kUsualValues = 16;
constexpr size_t kMostAlternatives = 24;
constexpr size_t kLongestRecord = 8192;
constexpr size_t kLongestSteadyValue = 40;
// Each revision forgets all shapes, so after this many no further value is taken to be steady.
constexpr uint32_t kMostRevisions = 32;
constexpr size_t kMostLayouts = 1024;
// A record that fits earns one credit, and a new shape costs one.
constexpr int64_t kCostOfMiss = 4;
constexpr int64_t kMostCredit = 256;
constexpr uint64_t kLongestPause = 1 << 20;

struct ValueInRecord {
  Hole hole;
  Scalar value;
};

// A null is not among them, since it decides which of several keys gives a column.
std::vector<ValueInRecord> values_in(std::string_view record) {
  std::vector<ValueInRecord> values;
  values.reserve(kUsualValues);
  for (const char* at = record.begin(); at != record.end();) {
    const char* start = at++;
    Scalar::Type type = {};
    if (*start == '"') {
      bool escaped = false;
      at = scan_string(at, escaped) + 1;
      if (*std::find_if_not(at, record.end(), is_space) != ':')
        values.push_back({Hole::String, Scalar::of({start + 1, at - 1})});
    } else if (is_letter(*start)) {
      at = scan_literal(start, type);
      if (type == Scalar::Type::Bool) values.push_back({Hole::Bool, Scalar::of({start, at}, type)});
    } else if (is_digit(*start) || *start == '-') {
      at = scan_number(start, type);
      values.push_back({Hole::Number, Scalar::of({start, at}, type)});
    }
  }
  return values;
}

// In a layout, these stand for ranges of bytes, and any other byte for itself.
constexpr char kPlainByte = '#';
constexpr char kDigit = '0';
constexpr char kLeadingDigit = '1';

// Empty if the value cannot be steady.
std::string layout_of(const ValueInRecord& found) {
  std::string layout(found.value.text());
  if (layout.size() > kLongestSteadyValue) return "";
  if (found.hole == Hole::String) {
    const bool is_plain = std::ranges::all_of(layout, [](char c) { return c >= kPlainByte && c != '\\'; });
    layout.assign(is_plain ? layout.size() : 0, kPlainByte);
  } else if (found.hole == Hole::Number) {
    std::ranges::replace_if(layout, is_digit, kDigit);
    const size_t first = layout.find(kDigit);
    if (layout[first + 1] == kDigit) layout[first] = kLeadingDigit;
  }
  return layout;
}

}  // namespace

// One shape, as steps that are not yet in the trie.
class Shapes::Pattern {
 public:
  std::vector<ShapeStep>& steps;
  ColumnPlace place;  // of the next byte

  explicit Pattern(std::vector<ShapeStep>& room) : steps(room) { steps.assign(1, {}); }

  void add_constant(std::string_view bytes) {
    for (const char c : bytes) add(c, 0);
  }
  void add_layout(std::string_view layout) {
    for (const char c : layout) add(c, c == kPlainByte ? 0x7F - c : c == kDigit || c == kLeadingDigit ? '9' - c : 0);
  }
  void add_hole(Hole hole) {
    steps.back().hole = hole;
    if (hole != Hole::End) steps.emplace_back();
    place = {.hole = static_cast<uint16_t>(place.hole + 1)};
  }

 private:
  void add(char least, int spread) {
    ShapeStep& step = steps.back().size < ShapeStep::kMostBytes ? steps.back() : steps.emplace_back();
    step.least[step.size] = least;
    step.spread[step.size] = static_cast<char>(spread);
    step.mask |= uint64_t{1} << step.size++;
    ++place.offset;
  }
};

Shapes::Shapes(std::optional<Vectors> vectors)
    : matchers_(shape_matchers(vectors.value_or(Vectors::Sse2))),
      pause_(vectors ? 0 : std::numeric_limits<uint64_t>::max()) {}

size_t Shapes::match_lines(JsonCursor& cursor) {
  out_.escapes = false;
  const char* end = cursor.position();
  const size_t count = matchers_.lines(first_, end, cursor.end_of_unchecked(), out_);
  return accept(cursor, count, {end, static_cast<uint32_t>(count - 1)});
}

size_t Shapes::match_elements(JsonCursor& cursor, const Gap& gap) {
  out_.escapes = false;
  const char* end = cursor.position();
  const size_t count = matchers_.elements(first_, end, cursor.end_of_unchecked(), gap, out_);
  return accept(
      cursor, count,
      {end, std::reduce(out_.line_feeds, out_.line_feeds + count, static_cast<uint32_t>(count * gap.line_feeds))});
}

size_t Shapes::accept(JsonCursor& cursor, size_t count, const Parsed& parsed) {
  // The work on the lines after a misfit is lost, so where misfits are common, records go one at a time for a while.
  if (count < kMostLines / 4 && cursor.end_of_unchecked() - parsed.end > 1024) lines_to_skip_ = 2 * kMostLines;
  if (count == 0) return 0;
  cursor.advance(parsed);
  if (out_.escapes) cursor.decode_all({out_.values, count * shapes_.front().columns.size()});
  credit_ += static_cast<int64_t>(count);
  return count;
}

[[gnu::noinline]] bool Shapes::offer(const Lesson& lesson) {
  const bool is_learned = pause_ == 0 && credit_ > -kMostCredit && learn(lesson);
  is_learned ? void(--credit_) : pass();
  return is_learned;
}

bool Shapes::learn(const Lesson& lesson) {
  const std::string_view record = lesson.record;
  if (record.empty() || record.size() > kLongestRecord || lesson.columns.size() > kMostColumns ||
      steps_.size() > kMostSteps)
    return false;
  Shape shape = {std::vector<ColumnPlace>(lesson.columns.size()),
                 static_cast<uint32_t>(std::ranges::count(record, '\n')), lesson.tag};
  size_t unplaced = lesson.literals.size();
  for (size_t column = 0; column < shape.columns.size(); ++column) {
    const Scalar::Type type = lesson.columns[column].type;
    shape.columns[column].type = static_cast<uint32_t>(type);
    unplaced += type != Scalar::Type::Absent && type != Scalar::Type::Object && type != Scalar::Type::Array ? 1 : 0;
  }

  Pattern pattern(draft_);
  bool has_escape = false;
  const char* constant = record.begin();
  const auto take_constant = [&](const char* end) {
    const std::string_view bytes(constant, end);
    pattern.add_constant(bytes);
    has_escape |= bytes.find('\\') != std::string_view::npos;
    return bytes;
  };
  for (const ValueInRecord& found : values_in(record)) {
    const Scalar& value = found.value;
    if (std::ranges::find(lesson.literals, value.data) != lesson.literals.end()) {
      --unplaced;
      continue;
    }
    const std::string layout = layout_of(found);
    ColumnPlace place;
    if (is_steady(concat(take_constant(value.data), static_cast<char>(found.hole)), layout)) {
      place = pattern.place;
      place.size = value.size;
      place.type = static_cast<uint32_t>(value.type);
      pattern.add_layout(layout);
    } else {
      pattern.add_hole(found.hole);
      place = {.hole = pattern.place.hole, .after = 0};
    }
    constant = value.data + value.size;
    for (size_t column = 0; column < shape.columns.size(); ++column) {
      const Scalar& wanted = lesson.columns[column];
      if (wanted.data != value.data || !wanted.present() || wanted.type >= Scalar::Type::Object) continue;
      shape.columns[column] = place;
      --unplaced;
    }
  }
  take_constant(record.end());
  pattern.add_hole(Hole::End);
  ShapeStep* last = unplaced == 0 && !has_escape && pattern.place.hole < kMostHoles ? add_steps(pattern) : nullptr;
  // If it is known, it missed only because it was not all at hand.
  if (last == nullptr || last->shape != nullptr) return false;

  holes_.resize(std::max(holes_.size(), (pattern.place.hole + size_t{1}) * kMostLines));
  values_.resize(std::max(values_.size(), (shape.columns.size() + 1) * kMostLines));
  out_ = {holes_.data(), values_.data()};
  last->shape = &shapes_.emplace_back(std::move(shape));
  return true;
}

bool Shapes::is_steady(std::string_view context, std::string_view layout) {
  const auto known = layouts_.find(context);
  if (known == layouts_.end()) {
    if (revisions_ >= kMostRevisions || layouts_.size() == kMostLayouts) return false;
    return !layouts_.emplace(context, layout).first->second.empty();
  }
  if (!known->second.empty() && known->second != layout) {
    known->second.clear();
    ++revisions_;
    forget_shapes();
  }
  return !known->second.empty();
}

// Returns the last of them. Only the first new one can be refused, so no way is left without an end.
ShapeStep* Shapes::add_steps(const Pattern& pattern) {
  ShapeStep** link = &first_;
  ShapeStep* last = nullptr;
  for (const ShapeStep& step : pattern.steps) {
    const auto is_same = [&step](const ShapeStep& other) {
      return other.hole == step.hole && other.size == step.size && std::ranges::equal(other.least, step.least) &&
             std::ranges::equal(other.spread, step.spread);
    };
    for (size_t tried = 0; *link != nullptr && !is_same(**link); link = &(*link)->otherwise) {
      if (++tried == kMostAlternatives) return nullptr;
    }
    if (*link == nullptr) *link = &steps_.emplace_back(step);
    last = *link;
    link = &last->next;
  }
  return last;
}

void Shapes::forget_shapes() {
  first_ = nullptr;
  steps_.clear();
  shapes_.clear();
}

void Shapes::count_miss() {
  credit_ = std::min(credit_, kMostCredit) - kCostOfMiss;
  if (credit_ >= -kMostCredit) return;
  forget_shapes();
  credit_ = 0;
  pause_ = next_pause_;
  next_pause_ = std::min(16 * next_pause_, kLongestPause);
}

}  // namespace nwp::runtime
