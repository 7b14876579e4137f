#include "runtime/json/shape_steps.h"

#include <algorithm>
#include <ranges>
#include <span>

#include "runtime/json/instructions.h"
#include "runtime/json/record_ends.h"

namespace nwp::runtime {
namespace {

template <class Instructions>
bool fits(const Instructions& instructions, const ShapeStep& step, bool is_long, const char* text) {
  return (~(is_long ? instructions.more_bytes_within(text, step.least, step.spread)
                    : instructions.bytes_within(text, step.least, step.spread)) &
          step.mask) == 0;
}

// The end of the value in a hole, or null if it is of another kind.
template <class Instructions>
const char* fill_hole(const Instructions& instructions, Hole hole, const char* value, Scalar& filled, bool& escapes) {
  const char* end = hole == Hole::String   ? string_end(instructions, value, filled.type, escapes)
                    : hole == Hole::Number ? number_end(instructions, value, filled.type)
                    : *value != 'n'        ? scan_literal(value, filled.type)
                                           : nullptr;
  if (end == nullptr) return nullptr;
  filled.data = value;
  filled.size = end - value;
  return end;
}

template <class Instructions>
ShapeMatch match_record(const ShapeStep* step, const char* text, ShapeOutput& out) {
  const Instructions instructions;
  Scalar* const holes = out.holes;
  Scalar* hole = holes;
  *hole++ = {text};
  do {
    while (fits(instructions, *step, step->is_long(), text)) {
      const char* value = text + step->size;
      if (step->hole == Hole::End) {
        Scalar* column = out.values;
        for (const ColumnPlace& place : step->shape->columns) *column++ = place.value_by(holes[place.hole]);
        return {value, step->shape};
      }
      if (step->hole != Hole::None) {
        value = fill_hole(instructions, step->hole, value, *hole, out.escapes);
        if (value == nullptr) break;
        ++hole;
      }
      text = value;
      step = step->next;
    }
    step = step->otherwise;
  } while (step != nullptr);
  return {};
}

// Takes all lines through one step before the next, and splits them into groups where their shapes part. The value in
// hole `h` of line `l` is at `h * kMostLines + l`.
template <class Instructions, template <class> class Ends>
class LineMatcher {
 public:
  template <class... Arguments>
  explicit LineMatcher(ShapeOutput& out, const Arguments&... arguments) : ends_(arguments...), out_(out) {}

  size_t match(const ShapeStep* first, const char*& text) {
    for (size_t number = 0; number < ends_.count(); ++number) {
      lines_[number] = {ends_.start_of(number), number};
      out_.holes[number] = {lines_[number].at};
    }
    uint64_t matched = 0;       // a bit for each line
    Group waiting[kMostLines];  // they are never empty, and share no line
    size_t groups = ends_.count() > 0 ? 1 : 0;
    waiting[0] = {first, out_.holes + kMostLines, lines_, lines_ + ends_.count()};
    while (groups > 0) {
      for (Group group = waiting[--groups]; group.begin != group.end; group.step = group.step->next) {
        Line* misfits = take_step(group);
        group.step->had_misfits = misfits != group.end;
        if (misfits != group.end && group.step->otherwise != nullptr) {
          waiting[groups++] = {group.step->otherwise, group.holes, misfits, group.end};
        }
        group.end = misfits;
        if (group.step->hole != Hole::None) group.holes += kMostLines;
        if (group.step->hole != Hole::End) continue;
        matched |= finish(group);
        break;
      }
    }
    const size_t count = std::countr_one(matched);
    if (count > 0) text = ends_.end_of(count - 1);
    return count;
  }

 private:
  struct Line {
    const char* at;
    size_t number;
  };
  // Lines that have come the same way.
  struct Group {
    const ShapeStep* step;
    Scalar* holes;  // the next of each line's
    Line* begin;
    Line* end;
  };

  // Advances the lines that fit the step, and moves the others behind them. Returns the first of those.
  Line* take_step(const Group& group) {
    switch (group.step->hole) {
      case Hole::String:
        return take_step<Hole::String>(group);
      case Hole::Number:
        return take_step<Hole::Number>(group);
      case Hole::Bool:
        return take_step<Hole::Bool>(group);
      case Hole::None:
      case Hole::End:
        break;
    }
    return take_step<Hole::None>(group);
  }

  template <Hole hole>
  Line* take_step(const Group& group) {
    return group.step->is_long() ? take_step<hole, true>(group) : take_step<hole, false>(group);
  }

  template <Hole hole, bool is_long>
  Line* take_step(Group group) {
    if (!group.step->had_misfits) return advance<hole, is_long, true>(group);
    group.end = set_misfits_aside<is_long>(group);
    return advance<hole, is_long, false>(group);
  }

  // Where shapes part, the way that a line takes follows no pattern, so this has no branch on it.
  template <bool is_long>
  static Line* set_misfits_aside(const Group group) {
    const ShapeStep step = *group.step;
    const Instructions instructions;
    Line misfits[kMostLines];
    Line* misfit = misfits;
    Line* kept = group.begin;
    for (const Line& line : std::span(group.begin, group.end)) {
      const char* at = line.at;
      size_t number = line.number;
      // GCC would copy both as one vector, whose load would wait for the store of `at`.
      asm("" : "+r"(at), "+r"(number));
      const size_t fit = fits(instructions, step, is_long, at) ? 1 : 0;
      kept->at = misfit->at = at;
      kept->number = misfit->number = number;
      kept += fit;
      misfit += 1 - fit;
    }
    std::copy(misfits, misfit, kept);
    return kept;
  }

  template <Hole hole, bool is_long, bool may_misfit>
  Line* advance(const Group group) {
    const ShapeStep step = *group.step;
    const Instructions instructions;
    Line* misfits = group.end;
    for (Line* line = group.begin; line != misfits;) {
      const char* end = !may_misfit || fits(instructions, step, is_long, line->at) ? line->at + step.size : nullptr;
      if (hole != Hole::None && end != nullptr)
        end = fill_hole(instructions, hole, end, group.holes[line->number], out_.escapes);
      if (end != nullptr) [[likely]] {
        line++->at = end;
      } else {
        std::swap(*line, *--misfits);
      }
    }
    return misfits;
  }

  // Returns a bit for each line that holds nothing after its record.
  uint64_t finish(const Group group) {
    const std::span<const Line> lines(group.begin, group.end);
    if (lines.size() == ends_.count()) {
      fill_columns(*group.step->shape, std::views::iota(size_t{0}, lines.size()));
    } else {
      fill_columns(*group.step->shape, lines | std::views::transform(&Line::number));
    }
    if constexpr (std::is_same_v<Ends<Instructions>, ElementEnds<Instructions>>) {
      for (const Line& line : lines) out_.line_feeds[line.number] = group.step->shape->line_feeds;
    }
    uint64_t whole = 0;
    for (const Line& line : lines) whole |= uint64_t{ends_.ends_at(line.number, line.at)} << line.number;
    return whole;
  }

  template <class Numbers>
  void fill_columns(const Shape& shape, Numbers lines) {
    const size_t width = shape.columns.size();
    Scalar* column = out_.values;
    for (const ColumnPlace place : shape.columns) {
      const Scalar* holes = out_.holes + place.hole * kMostLines;
      if (place.after == 0) {
        for (const size_t line : lines) column[line * width] = holes[line];
      } else if (place.size == 0) {
        for (const size_t line : lines) column[line * width] = {"", 0, static_cast<Scalar::Type>(place.type)};
      } else {
        for (const size_t line : lines) column[line * width] = place.value_by(holes[line]);
      }
      ++column;
    }
  }

  Ends<Instructions> ends_;
  ShapeOutput& out_;
  Line lines_[kMostLines];
};

template <class Instructions>
size_t match_lines(const ShapeStep* first, const char*& text, const char* end, ShapeOutput& out) {
  return LineMatcher<Instructions, LineEnds>(out, text, end).match(first, text);
}

template <class Instructions>
size_t match_elements(const ShapeStep* first, const char*& text, const char* end, const Gap& gap, ShapeOutput& out) {
  return LineMatcher<Instructions, ElementEnds>(out, text, end, gap).match(first, text);
}

template <class Instructions>
constexpr ShapeMatchers kMatchers = {Instructions::template compiled<match_record<Instructions>>,
                                     Instructions::template compiled<match_lines<Instructions>>,
                                     Instructions::template compiled<match_elements<Instructions>>};

}  // namespace

ShapeMatchers shape_matchers(Vectors vectors) {
  return with_instructions(
      vectors, []<class Instructions>(std::type_identity<Instructions>) { return kMatchers<Instructions>; });
}

}  // namespace nwp::runtime
