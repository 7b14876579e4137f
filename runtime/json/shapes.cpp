#include "runtime/json/shapes.h"

#include <immintrin.h>

#include <algorithm>
#include <utility>

#include "runtime/input/limits.h"
#include "runtime/json/scan.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

using Hole = Shapes::Hole;
using Step = Shapes::Step;

constexpr size_t kMostSteps = 2048;
constexpr size_t kMostAlternatives = 12;
constexpr size_t kLongestRecord = 4096;
// A longer value is left to the general parser, which applies the limit.
constexpr ptrdiff_t kLongestValue = Limits::kLeastValueBytes;

struct Sse2 {
  static uint32_t equal_bytes(const char* text, const Step& step) {
    const auto half = [&](size_t at) {
      return static_cast<uint32_t>(
          _mm_movemask_epi8(_mm_cmpeq_epi8(load<__m128i>(text + at), load<__m128i>(step.bytes + at))));
    };
    return half(0) | half(16) << 16;
  }
  static const char* string_stop(const char* text) { return first_stop_nearby<string_stops>(text); }
};

struct Avx2 {
  [[gnu::target("avx2,bmi,bmi2")]] static uint32_t equal_bytes(const char* text, const Step& step) {
    return _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(text)),
                                                  _mm256_load_si256(reinterpret_cast<const __m256i*>(step.bytes))));
  }
  [[gnu::target("avx2,bmi,bmi2")]] static const char* string_stop(const char* text) {
    const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(text));
    const __m256i marks = _mm256_or_si256(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('"')),
                                          _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8('\\')));
    return text +
           _tzcnt_u32(_mm256_movemask_epi8(_mm256_or_si256(marks, _mm256_cmpgt_epi8(_mm256_set1_epi8(' '), bytes))));
  }
};

// The end of the value in a hole, or null if it is of another kind.
template <class Instructions>
const char* scan_hole(Hole hole, const char* value, Scalar::Type& type, bool& escapes) {
  if (hole == Hole::String) {
    type = Scalar::Type::String;
    const char* end = Instructions::string_stop(value);
    if (*end == '"') [[likely]] {
      return end;
    }
    bool escaped = false;
    end = scan_string(end, escaped);
    if (escaped) type = Scalar::Type::EscapedString;
    escapes |= escaped;
    return *end == '"' && end - value <= kLongestValue ? end : nullptr;
  }
  if (hole == Hole::Number) {
    const char* end = scan_number(value, type);
    return end != nullptr && end - value <= kLongestValue ? end : nullptr;
  }
  return hole == Hole::Literal ? scan_literal(value, type) : value;
}

template <class Instructions>
Shapes::Match match_steps(const Step* step, const char* text, Scalar* cells) {
  uint32_t line_feeds = 0;
  bool escapes = false;
  while (step != nullptr) {
    if ((~Instructions::equal_bytes(text, *step) & step->mask) == 0) {
      const char* value = text + step->size;
      if (step->hole == Hole::End) return {value, line_feeds + step->line_feeds, escapes};
      Scalar::Type type = {};
      if (const char* end = scan_hole<Instructions>(step->hole, value, type, escapes)) {
        cells[step->cell] = {value, static_cast<uint32_t>(end - value), type};
        line_feeds += step->line_feeds;
        text = end;
        step = step->next;
        continue;
      }
    }
    step = step->otherwise;
  }
  return {};
}

[[gnu::flatten]] Shapes::Match match_with_sse2(const Step* step, const char* text, Scalar* cells) {
  return match_steps<Sse2>(step, text, cells);
}

[[gnu::target("avx2,bmi,bmi2"), gnu::flatten]] Shapes::Match match_with_avx2(const Step* step, const char* text,
                                                                             Scalar* cells) {
  return match_steps<Avx2>(step, text, cells);
}

}  // namespace

Shapes::Shapes(Vectors vectors) : match_(vectors == Vectors::Avx2 ? match_with_avx2 : match_with_sse2) {
  steps_.reserve(kMostSteps);
}

void Shapes::forget() {
  steps_.clear();
  first_ = nullptr;
}

bool Shapes::learn(std::string_view record, const KeyTree& keys) {
  if (record.empty() || record.size() > kLongestRecord) return false;
  const size_t known_steps = steps_.size();
  std::vector<const KeyTree*> levels;  // null inside what is not wanted
  const KeyTree* inside = &keys;
  uint32_t cell = KeyTree::kNoCell;
  Step** link = &first_;
  const char* constant = record.begin();
  const auto hole = [&](Hole kind, const char* value, const char* end) {
    inside = nullptr;
    return add_steps(link, {std::exchange(constant, end), value}, kind, std::exchange(cell, KeyTree::kNoCell));
  };
  for (const char* at = record.begin(); at != record.end();) {
    const char* start = at++;
    Scalar::Type type = {};
    if (*start == '{' || *start == '[') {
      if (cell != KeyTree::kNoCell) return false;
      levels.push_back(*start == '{' ? inside : nullptr);
      inside = nullptr;
    } else if (*start == '}' || *start == ']') {
      levels.pop_back();
    } else if (*start == '"') {
      bool escaped = false;
      const char* quote = scan_string(at, escaped);
      at = quote + 1;
      if (*std::find_if_not(at, record.end(), is_space) != ':') {
        if (!hole(Hole::String, start + 1, quote)) return false;
      } else if (levels.back() != nullptr) {
        if (escaped) return false;
        const KeyTree::Member& member = levels.back()->find({start + 1, quote});
        cell = member.cell;
        inside = member.inside.get();
      }
    } else if (is_letter(*start)) {
      at = scan_literal(start, type);
      if (!hole(Hole::Literal, start, at)) return false;
    } else if (is_digit(*start) || *start == '-') {
      at = scan_number(start, type);
      if (!hole(Hole::Number, start, at)) return false;
    }
  }
  return hole(Hole::End, record.end(), record.end()) && steps_.size() > known_steps;
}

bool Shapes::add_steps(Step**& link, std::string_view bytes, Hole hole, uint32_t cell) {
  for (;;) {
    const std::string_view piece = bytes.substr(0, Step::kMostBytes);
    bytes.remove_prefix(piece.size());
    const Hole after = bytes.empty() ? hole : Hole::None;
    for (size_t tried = 0; *link != nullptr; link = &(*link)->otherwise) {
      if ((*link)->hole == after && std::string_view((*link)->bytes, (*link)->size) == piece) break;
      if (++tried == kMostAlternatives) return false;
    }
    if (*link == nullptr) {
      if (steps_.size() == kMostSteps) return false;
      *link =
          &steps_.emplace_back(Step{.mask = static_cast<uint32_t>((uint64_t{1} << piece.size()) - 1),
                                    .cell = bytes.empty() ? cell : KeyTree::kNoCell,
                                    .size = static_cast<uint8_t>(piece.size()),
                                    .line_feeds = static_cast<uint8_t>(std::count(piece.begin(), piece.end(), '\n')),
                                    .hole = after});
      piece.copy((*link)->bytes, piece.size());
    }
    link = &(*link)->next;
    if (bytes.empty()) return true;
  }
}

}  // namespace nwp::runtime
