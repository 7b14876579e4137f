#include "ir/text/char_set.h"

#include <unicode/uchar.h>
#include <unicode/uniset.h>

#include <algorithm>
#include <map>

namespace nwp::ir {
namespace {

using CasePair = std::pair<char32_t, char32_t>;

// Each character with each of its other cases, sorted.
const std::vector<CasePair>& case_pairs() {
  static const std::vector<CasePair> pairs = [] {
    constexpr char32_t kPastCasedChars = 0x20000;
    std::map<char32_t, std::u32string> by_folded;
    for (char32_t character = 0; character < kPastCasedChars; ++character) {
      const char32_t folded = u_foldCase(static_cast<UChar32>(character), U_FOLD_CASE_DEFAULT);
      if (folded != character) by_folded[folded].push_back(character);
    }
    std::vector<CasePair> all;
    for (auto& [folded, family] : by_folded) {
      family.push_back(folded);
      for (const char32_t one : family) {
        for (const char32_t other : family) {
          if (one != other) all.emplace_back(one, other);
        }
      }
    }
    std::ranges::sort(all);
    return all;
  }();
  return pairs;
}

}  // namespace

CharSet CharSet::of_ranges(std::string_view bounds) {
  CharSet set;
  for (size_t at = 0; at < bounds.size(); at += 2) set.add(CharSet(bounds[at], bounds[at + 1]));
  return set;
}

std::optional<CharSet> CharSet::of_unicode_class(const std::string& name) {
  if (name == "Any") return CharSet(0, kLastChar);
  const UProperty property = name.size() <= 2 && name != "Yi" ? UCHAR_GENERAL_CATEGORY_MASK : UCHAR_SCRIPT;
  int32_t value = u_getPropertyValueEnum(property, name.c_str());
  if (value == UCHAR_INVALID_CODE) return std::nullopt;
  // RE2 leaves unassigned code points out of "C".
  if (property == UCHAR_GENERAL_CATEGORY_MASK) value &= ~static_cast<int32_t>(U_GC_CN_MASK);
  UErrorCode status = U_ZERO_ERROR;
  icu::UnicodeSet members;
  members.applyIntPropertyValue(property, value, status);
  if (U_FAILURE(status) || members.isEmpty()) return std::nullopt;
  CharSet set;
  for (int32_t at = 0; at < members.getRangeCount(); ++at) {
    set.ranges_.push_back(
        {static_cast<char32_t>(members.getRangeStart(at)), static_cast<char32_t>(members.getRangeEnd(at))});
  }
  return set;
}

void CharSet::add(const CharSet& other) {
  ranges_.insert(ranges_.end(), other.ranges_.begin(), other.ranges_.end());
  normalize();
}

void CharSet::normalize() {
  std::ranges::sort(ranges_, {}, &Range::first);
  std::vector<Range> merged;
  for (const Range& range : ranges_) {
    if (!merged.empty() && range.first <= merged.back().last + 1) {
      merged.back().last = std::max(merged.back().last, range.last);
    } else {
      merged.push_back(range);
    }
  }
  ranges_ = std::move(merged);
}

CharSet CharSet::complement() const {
  CharSet result;
  char32_t next = 0;
  for (const Range& range : ranges_) {
    if (range.first > next) result.ranges_.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= kLastChar) result.ranges_.push_back({next, kLastChar});
  return result;
}

bool CharSet::contains(char32_t character) const {
  const auto range = std::ranges::lower_bound(ranges_, character, {}, &Range::last);
  return range != ranges_.end() && range->first <= character;
}

CharSet CharSet::with_other_cases() const {
  CharSet result = *this;
  const std::vector<CasePair>& pairs = case_pairs();
  for (const Range& range : ranges_) {
    for (auto pair = std::ranges::lower_bound(pairs, CasePair(range.first, 0));
         pair != pairs.end() && pair->first <= range.last; ++pair) {
      if (!contains(pair->second)) result.ranges_.push_back({pair->second, pair->second});
    }
  }
  result.normalize();
  return result;
}

}  // namespace nwp::ir
