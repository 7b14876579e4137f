#include "ir/regex.h"

#include <fmt/core.h>
#include <unicode/utf8.h>

#include <cctype>
#include <charconv>
#include <map>

#include "ir/formula.h"

namespace nwp::ir {
namespace {

using namespace std::string_view_literals;

constexpr uint32_t kMostRepeats = 1000;
constexpr int kDeepestGroup = 200;

class RegexParser {
 public:
  explicit RegexParser(std::string_view pattern) : rest_(pattern) {}

  Regex parse() {
    Regex regex = choice(0);
    if (!rest_.empty()) throw BadRegex("a `)` has no `(`");
    return regex;
  }

 private:
  struct Flags {
    bool ignore_case = false;
    bool dot_is_any = true;
  };

  bool take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  std::string_view take_until(std::string_view end, std::string_view opener) {
    const size_t length = rest_.find(end);
    if (length == std::string_view::npos) throw BadRegex(fmt::format("a `{}` has no `{}`", opener, end));
    const std::string_view inside = rest_.substr(0, length);
    rest_.remove_prefix(length + end.size());
    return inside;
  }

  char32_t take_char() {
    const auto* bytes = reinterpret_cast<const uint8_t*>(rest_.data());
    const auto size = static_cast<int32_t>(std::min<size_t>(rest_.size(), U8_MAX_LENGTH));
    int32_t length = 0;
    UChar32 character = 0;
    U8_NEXT(bytes, length, size, character);  // NOLINT(bugprone-inc-dec-in-conditions): inside ICU's macro
    if (character < 0) throw BadRegex("it is not valid UTF-8");
    rest_.remove_prefix(length);
    return character;
  }

  // Case is folded before the complement is taken, so that (?i)[^k] leaves out K too.
  CharSet adjusted(const CharSet& set, bool negated) const {
    const CharSet folded = flags_.ignore_case ? set.with_other_cases() : set;
    return negated ? folded.complement() : folded;
  }

  Regex literal(char32_t character) const {
    return {.op = Regex::Op::Chars, .chars = adjusted({character, character}, false)};
  }

  Regex choice(int depth) {
    if (depth > kDeepestGroup) throw BadRegex(fmt::format("groups nest more than {} deep", kDeepestGroup));
    Regex result{.op = Regex::Op::Choice};
    do {
      result.parts.push_back(sequence(depth));
    } while (take("|"));
    return result;
  }

  Regex sequence(int depth) {
    Regex result;
    bool just_repeated = false;
    while (!rest_.empty() && rest_[0] != '|' && rest_[0] != ')') {
      std::optional<Regex> repeat = repetition();
      if (!repeat) {
        piece(depth, result.parts);
      } else if (result.parts.empty()) {
        throw BadRegex("a repetition has nothing before it to repeat");
      } else if (just_repeated) {
        throw BadRegex("one repetition follows another; put the first in a group");
      } else {
        take("?");  // Lazy and greedy match the same whole strings.
        repeat->parts.push_back(std::move(result.parts.back()));
        result.parts.back() = std::move(*repeat);
      }
      just_repeated = repeat.has_value();
    }
    return result;
  }

  std::optional<uint32_t> count() {
    uint32_t value = 0;
    const auto [end, problem] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    const size_t length = end - rest_.data();
    if (length == 0 || (length > 1 && rest_[0] == '0')) return std::nullopt;
    rest_.remove_prefix(length);
    return problem == std::errc() ? std::min(value, kMostRepeats + 1) : kMostRepeats + 1;
  }

  std::optional<Regex> repetition() {
    const auto between = [](uint32_t least, uint32_t most) {
      return Regex{.op = Regex::Op::Repeat, .least = least, .most = most};
    };
    if (take("*")) return between(0, kUnbounded);
    if (take("+")) return between(1, kUnbounded);
    if (take("?")) return between(0, 1);
    const std::string_view start = rest_;
    const std::optional<uint32_t> least = take("{") ? count() : std::nullopt;
    const uint32_t most = least && take(",") ? count().value_or(kUnbounded) : least.value_or(0);
    if (!least || !take("}")) {
      rest_ = start;  // A brace that starts no count is itself.
      return std::nullopt;
    }
    if (*least > kMostRepeats || (most != kUnbounded && most > kMostRepeats)) {
      throw BadRegex(fmt::format("a repetition counts past {}", kMostRepeats));
    }
    if (most < *least) throw BadRegex("a repetition's counts are in the wrong order");
    return between(*least, most);
  }

  void piece(int depth, std::vector<Regex>& into) {
    if (take("(")) {
      group(depth, into);
    } else if (take("[")) {
      into.push_back({.op = Regex::Op::Chars, .chars = bracketed()});
    } else if (take(".")) {
      const CharSet left_out = flags_.dot_is_any ? CharSet() : CharSet('\n', '\n');
      into.push_back({.op = Regex::Op::Chars, .chars = left_out.complement()});
    } else if (take("^") || take("\\A")) {
      into.push_back({.op = Regex::Op::AtStart});
    } else if (take("$") || take("\\z")) {
      into.push_back({.op = Regex::Op::AtEnd});
    } else if (take("\\Q")) {
      while (!rest_.empty() && !take("\\E")) into.push_back(literal(take_char()));
    } else if (std::optional<CharSet> set = escaped_class()) {
      into.push_back({.op = Regex::Op::Chars, .chars = std::move(*set)});
    } else {
      into.push_back(literal(single_char()));
    }
  }

  void group(int depth, std::vector<Regex>& into) {
    const Flags outer = flags_;
    if (rest_.starts_with("?=") || rest_.starts_with("?!") || rest_.starts_with("?<=") || rest_.starts_with("?<!")) {
      throw BadRegex("look-around is not supported; combine several tests with `and` and `not`");
    }
    if (take("?P<") || take("?<")) {
      if (take_until(">", "(?P<").empty()) throw BadRegex("a group's name is empty");
    } else if (take("?")) {
      read_flags();
      if (take(")")) return;  // The flags last to the end of the enclosing group.
      if (!take(":")) throw BadRegex("only the flags `i`, `s` and `U` may follow `(?`");
    }
    into.push_back(choice(depth + 1));
    if (!take(")")) throw BadRegex("a `(` has no `)`");
    flags_ = outer;
  }

  void read_flags() {
    for (bool on = true;;) {
      if (take("i")) {
        flags_.ignore_case = on;
      } else if (take("s")) {
        flags_.dot_is_any = on;
      } else if (on && take("-")) {
        on = false;
      } else if (!take("U")) {
        return;
      }
    }
  }

  CharSet bracketed() {
    const bool negated = take("^");
    CharSet set;
    for (bool first = true; first || !take("]"); first = false) {
      if (rest_.empty()) throw BadRegex("a `[` has no `]`");
      if (rest_.starts_with("[:") && rest_.find(":]", 2) != std::string_view::npos) {
        set.add(named_class());
      } else if (const std::optional<CharSet> escaped = escaped_class()) {
        set.add(*escaped);
      } else {
        const char32_t low = single_char();
        const char32_t high = rest_.size() > 1 && rest_[1] != ']' && take("-") ? single_char() : low;
        if (high < low) throw BadRegex("a range of characters is in the wrong order");
        set.add(adjusted({low, high}, false));
      }
    }
    return negated ? set.complement() : set;
  }

  CharSet named_class() {
    static const std::map<std::string_view, std::string_view> kClasses = {{"alnum", "09AZaz"},
                                                                          {"alpha", "AZaz"},
                                                                          {"ascii", "\0\x7f"sv},
                                                                          {"blank", "\t\t  "},
                                                                          {"cntrl", "\0\x1f\x7f\x7f"sv},
                                                                          {"digit", "09"},
                                                                          {"graph", "!~"},
                                                                          {"lower", "az"},
                                                                          {"print", " ~"},
                                                                          {"punct", "!/:@[`{~"},
                                                                          {"space", "\t\r  "},
                                                                          {"upper", "AZ"},
                                                                          {"word", "09AZ__az"},
                                                                          {"xdigit", "09AFaf"}};
    take("[:");
    const bool negated = take("^");
    const std::string_view name = take_until(":]", "[:");
    const auto found = kClasses.find(name);
    if (found == kClasses.end()) throw BadRegex(fmt::format("there is no class `[:{}:]`", name));
    return adjusted(CharSet::of_ranges(found->second), negated);
  }

  std::optional<CharSet> escaped_class() {
    if (rest_.size() < 2 || rest_[0] != '\\' || "dDsSwWpP"sv.find(rest_[1]) == std::string_view::npos) {
      return std::nullopt;
    }
    bool negated = rest_[1] <= 'Z';
    const int letter = std::tolower(rest_[1]);
    rest_.remove_prefix(2);
    if (letter == 'd') return adjusted(CharSet::of_ranges("09"), negated);
    if (letter == 's') return adjusted(CharSet::of_ranges("\t\n\f\r  "), negated);
    if (letter == 'w') return adjusted(CharSet::of_ranges("09AZ__az"), negated);

    std::string name;
    if (take("{")) {
      negated = negated != take("^");
      name = take_until("}", "\\p{");
    } else if (!rest_.empty() && std::isalpha(static_cast<unsigned char>(rest_[0])) != 0) {
      name.push_back(static_cast<char>(take_char()));
    }
    const std::optional<CharSet> set = CharSet::of_unicode_class(name);
    if (!set) throw BadRegex(fmt::format("there is no Unicode class `{}`", name));
    return adjusted(*set, negated);
  }

  static char32_t code_point(std::string_view digits, int base) {
    uint32_t value = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    if (problem != std::errc() || end != digits.data() + digits.size() || value > kLastChar) {
      throw BadRegex("`\\x` takes two hex digits, or a code point in braces");
    }
    return value;
  }

  char32_t single_char() {
    if (!take("\\")) return take_char();
    if (rest_.empty()) throw BadRegex("it ends with a `\\`");
    if (take("x{")) return code_point(take_until("}", "\\x{"), 16);
    if (take("x")) {
      const std::string_view digits = rest_.size() < 2 ? "" : rest_.substr(0, 2);
      rest_.remove_prefix(digits.size());
      return code_point(digits, 16);
    }
    // A single digit other than 0 would be a back-reference.
    const std::string_view octal = rest_.substr(0, std::min<size_t>(3, rest_.find_first_not_of("01234567")));
    if (octal.size() > 1 || octal == "0") {
      rest_.remove_prefix(octal.size());
      return code_point(octal, 8);
    }
    const char letter = rest_[0];
    if (static_cast<unsigned char>(letter) >= 0x80) throw BadRegex("a `\\` comes before a character that needs none");
    rest_.remove_prefix(1);
    if (const size_t at = "afnrtv"sv.find(letter); at != std::string_view::npos) return "\a\f\n\r\t\v"[at];
    if (std::isalnum(letter) != 0) throw BadRegex(fmt::format("`\\{}` is not supported", letter));
    return letter;
  }

  std::string_view rest_;
  Flags flags_;
};

}  // namespace

Regex parse_regex(std::string_view pattern) { return RegexParser(pattern).parse(); }

std::optional<std::string> regex_error(std::string_view pattern) {
  try {
    parse_regex(pattern);
    return std::nullopt;
  } catch (const BadRegex& error) {
    return error.what();
  }
}

}  // namespace nwp::ir
