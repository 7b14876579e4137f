#include "runtime/text/spelling.h"

#include <algorithm>

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

// A slip adds, drops or changes a byte, or swaps two.
bool within_slips(std::string_view one, std::string_view other, size_t slips) {
  const size_t same = std::ranges::mismatch(one, other).in1 - one.begin();
  one.remove_prefix(same);
  other.remove_prefix(same);
  if (one.empty() || other.empty()) return one.size() + other.size() <= slips;
  if (slips == 0) return false;
  const auto after = [&](size_t first, size_t second) {
    return within_slips(one.substr(first), other.substr(second), slips - 1);
  };
  const bool swapped = one.size() > 1 && other.size() > 1 && one[0] == other[1] && one[1] == other[0];
  return after(1, 1) || after(1, 0) || after(0, 1) || (swapped && after(2, 2));
}

template <class Wanted>
std::string only(std::string_view text, Wanted wanted) {
  std::string kept = to_lower(text);
  std::erase_if(kept, [&](char c) { return !wanted(c); });
  return kept;
}

}  // namespace

bool is_near(std::string_view one, std::string_view other) {
  if (one == other || only(one, is_digit) != only(other, is_digit)) return false;
  const auto in_word = [](char c) { return is_letter(c) || is_digit(c) || (c & 0x80) != 0; };
  const std::string first = only(one, in_word);
  const std::string second = only(other, in_word);
  const size_t longer = std::max(first.size(), second.size());
  // A short word that starts with another letter is another word, as are "read" and "head". So is one with "un".
  if (longer == 0 || (longer < 6 && first[0] != second[0]) || "un" + first == second || "un" + second == first)
    return false;
  return within_slips(first, second, longer < 4 ? 0 : longer < 12 ? 1 : kMostSlips);
}

}  // namespace nwp::runtime
