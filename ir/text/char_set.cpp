#include "ir/text/char_set.h"

#include <unicode/uchar.h>
#include <unicode/uniset.h>

#include <algorithm>
#include <map>

namespace nwp::ir {
namespace {

const std::vector<std::u32string>& case_families() {
  static const std::vector<std::u32string> families = [] {
    constexpr char32_t kPastCasedChars = 0x20000;
    std::map<char32_t, std::u32string> by_folded;
    for (char32_t character = 0; character < kPastCasedChars; ++character) {
      const char32_t folded = u_foldCase(static_cast<UChar32>(character), U_FOLD_CASE_DEFAULT);
      if (folded != character) by_folded[folded].push_back(character);
    }
    std::vector<std::u32string> all;
    all.reserve(by_folded.size());
    for (const auto& [folded, others] : by_folded) all.push_back(others + folded);
    return all;
  }();
  return families;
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
  for (const std::u32string& family : case_families()) {
    if (std::ranges::none_of(family, [&](char32_t member) { return contains(member); })) continue;
    for (const char32_t member : family) result.ranges_.push_back({member, member});
  }
  result.normalize();
  return result;
}

}  // namespace nwp::ir
