#pragma once

#include <optional>
#include <string_view>

namespace nwp::runtime {

inline constexpr std::string_view kHtmlBlanks = " \t\n\f\r";

// The rest of a text. Whatever is sought and missing uses it up.
struct Rest {
  std::string_view text;

  std::string_view take(size_t count) {
    const std::string_view taken = text.substr(0, count);
    text.remove_prefix(taken.size());
    return taken;
  }
  std::string_view take_until(std::string_view stops) { return take(text.find_first_of(stops)); }
  void skip(std::string_view bytes) { take(text.find_first_not_of(bytes)); }
  bool accept(std::string_view word) { return text.starts_with(word) && !take(word.size()).empty(); }
  bool skip_past(std::string_view word) {
    take(text.find(word));
    return accept(word);
  }
  // Nothing if no quote comes, and no text if it is not closed.
  std::optional<std::string_view> take_quoted() {
    if (!text.starts_with('"') && !text.starts_with('\'')) return std::nullopt;
    const std::string_view quote = take(1);
    const std::string_view inside = take_until(quote);
    return accept(quote) ? inside : "";
  }
};

}  // namespace nwp::runtime
