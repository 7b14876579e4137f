#include "frontend/suggest.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace nwp::frontend {
namespace {

constexpr size_t kLongestWord = 80;

bool same_letter(char a, char b) { return std::tolower(a & 0xff) == std::tolower(b & 0xff); }

// Insertions, deletions, substitutions and swaps of neighbours, whatever the case.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> old(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> nearest(std::string_view written, const std::vector<std::string_view>& candidates) {
  if (written.size() > kLongestWord) return std::nullopt;
  std::optional<std::string> best;
  size_t too_far = std::min<size_t>(written.size() / 3, 3) + 1;
  for (const std::string_view candidate : candidates) {
    const size_t gap = std::max(candidate.size(), written.size()) - std::min(candidate.size(), written.size());
    if (gap >= too_far || candidate == written) continue;
    if (const size_t distance = edit_distance(written, candidate); distance < too_far) {
      too_far = distance;
      best = candidate;
    }
  }
  return best;
}

ir::Diagnostic with_suggestion(ir::Diagnostic diagnostic, std::string_view written,
                               const std::vector<std::string_view>& candidates) {
  diagnostic.replacement = nearest(written, candidates);
  if (diagnostic.replacement) diagnostic.message += fmt::format("; did you mean `{}`?", *diagnostic.replacement);
  return diagnostic;
}

std::string list_of_words(const std::vector<std::string_view>& words) {
  std::string list;
  for (size_t at = 0; at < words.size(); ++at) {
    if (at > 0) list += at + 1 == words.size() ? " or " : ", ";
    list += fmt::format("`{}`", words[at]);
  }
  return list;
}

}  // namespace nwp::frontend
