#include "runtime/json/shape_steps.h"

#include <algorithm>

#include "runtime/json/instructions.h"

namespace nwp::runtime {
namespace {

template <class Instructions>
bool fits(const Instructions& instructions, const ShapeStep& step, const char* text) {
  return (~instructions.equal_bytes(text, step.bytes) & step.mask) == 0;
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

// Returns `end`, but works it out from the hole's usual width, so that the processor can go on before the scan of the
// hole has finished. The volatile read keeps the compiler from undoing that.
const char* after_steady_hole(ShapeStep& step, const char* value, const char* end) {
  if (end - value == step.width) return value + static_cast<volatile uint16_t&>(step.width);
  if (*end != '\0') step.width = 0;  // unless the window cut it short
  return end;
}

template <class Instructions>
ShapeMatch match_record(ShapeStep* step, const char* text, Scalar* hole, bool& escapes) {
  const Instructions instructions;
  do {
    while (fits(instructions, *step, text)) {
      const char* value = text + step->size;
      if (step->hole == Hole::End) return {value, step};
      if (step->hole == Hole::None) {
        text = value;
      } else {
        const char* end = fill_hole(instructions, step->hole, value, *hole, escapes);
        if (end == nullptr) break;
        text = step->width != 0 ? after_steady_hole(*step, value, end) : end;
        hole += kMostLines;
      }
      step = step->next;
    }
    step = step->otherwise;
  } while (step != nullptr);
  return {};
}

// Within a record each hole starts where the last one ended, so the processor mostly waits. Lines are independent, so
// this takes them all through one step before the next, and splits them into groups where their shapes part.
template <class Instructions>
class LineMatcher {
 public:
  size_t match(const ShapeStep* first, const char* text, const char* end, Scalar* holes, ShapeMatch* matches,
               bool& escapes) {
    const size_t count = find_lines(text, end);
    for (size_t number = 0; number < count; ++number) {
      lines_[number] = {text, holes + number};
      text = line_ends_[number] + 1;
    }
    uint64_t matched = 0;       // a bit for each line
    Group waiting[kMostLines];  // they are never empty, and share no line
    size_t groups = count > 0 ? 1 : 0;
    waiting[0] = {first, 0, lines_, lines_ + count};
    while (groups > 0) {
      for (Group group = waiting[--groups]; group.begin != group.end; group.step = group.step->next) {
        Line* misfits = take_step(group, escapes);
        if (misfits != group.end && group.step->otherwise != nullptr) {
          waiting[groups++] = {group.step->otherwise, group.hole, misfits, group.end};
        }
        group.end = misfits;
        if (group.step->hole != Hole::None) group.hole += kMostLines;
        if (group.step->hole != Hole::End) continue;
        for (const Line* line = group.begin; line != group.end; ++line) {
          const size_t number = line->holes - holes;
          if (line->at != line_ends_[number] && (*line->at != '\r' || line->at + 1 != line_ends_[number])) continue;
          matches[number] = {line->at, group.step};
          matched |= uint64_t{1} << number;
        }
        break;
      }
    }
    return std::countr_one(matched);
  }

 private:
  struct Line {
    const char* at;
    Scalar* holes;
  };
  // Lines that have come the same way.
  struct Group {
    const ShapeStep* step;
    size_t hole;  // the next of each line's
    Line* begin;
    Line* end;
  };

  size_t find_lines(const char* text, const char* end) {
    const Instructions instructions;
    size_t count = 0;
    for (const char* block = text; block < end && count < kMostLines; block += 64) {
      // Most blocks hold at most one line end, and whether they do follows no pattern.
      uint64_t found = instructions.line_feeds(block) | uint64_t{instructions.line_feeds(block + 32)} << 32;
      line_ends_[count] = block + __builtin_ctzll(found | uint64_t{1} << 63);
      count += found != 0 ? 1 : 0;
      for (found &= found - 1; found != 0 && count < kMostLines; found &= found - 1)
        line_ends_[count++] = block + __builtin_ctzll(found);
    }
    while (count > 0 && line_ends_[count - 1] >= end) --count;
    return count;
  }

  // Advances the lines that fit the step, and moves the others behind them. Returns the first of those.
  Line* take_step(const Group& group, bool& escapes) {
    switch (group.step->hole) {
      case Hole::String:
        return take_step<Hole::String>(group, escapes);
      case Hole::Number:
        return take_step<Hole::Number>(group, escapes);
      case Hole::Bool:
        return take_step<Hole::Bool>(group, escapes);
      default:
        return take_step<Hole::None>(group, escapes);
    }
  }

  template <Hole hole>
  Line* take_step(const Group& group, bool& escapes) {
    const ShapeStep step = *group.step;
    const Instructions instructions;
    Line* misfits = group.end;
    for (Line* line = group.begin; line != misfits;) {
      const char* end = fits(instructions, step, line->at) ? line->at + step.size : nullptr;
      if (hole != Hole::None && end != nullptr)
        end = fill_hole(instructions, hole, end, line->holes[group.hole], escapes);
      if (end != nullptr) [[likely]] {
        line++->at = end;
      } else {
        std::swap(*line, *--misfits);
      }
    }
    return misfits;
  }

  Line lines_[kMostLines];
  const char* line_ends_[kMostLines];
};

[[gnu::flatten]] ShapeMatch match_record_with_sse2(ShapeStep* first, const char* text, Scalar* holes, bool& escapes) {
  return match_record<Sse2>(first, text, holes, escapes);
}

[[NWP_AVX2, gnu::flatten]] ShapeMatch match_record_with_avx2(ShapeStep* first, const char* text, Scalar* holes,
                                                             bool& escapes) {
  return match_record<Avx2>(first, text, holes, escapes);
}

[[gnu::flatten]] size_t match_lines_with_sse2(const ShapeStep* first, const char* text, const char* end, Scalar* holes,
                                              ShapeMatch* matches, bool& escapes) {
  LineMatcher<Sse2> matcher;
  return matcher.match(first, text, end, holes, matches, escapes);
}

[[NWP_AVX2, gnu::flatten]] size_t match_lines_with_avx2(const ShapeStep* first, const char* text, const char* end,
                                                        Scalar* holes, ShapeMatch* matches, bool& escapes) {
  LineMatcher<Avx2> matcher;
  return matcher.match(first, text, end, holes, matches, escapes);
}

}  // namespace

ShapeMatchers shape_matchers(Vectors vectors) {
  if (vectors == Vectors::Avx2) return {match_record_with_avx2, match_lines_with_avx2};
  return {match_record_with_sse2, match_lines_with_sse2};
}

}  // namespace nwp::runtime
