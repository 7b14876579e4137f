#include "frontend/literals.h"

#include <fmt/core.h>

#include <array>
#include <charconv>

#include "frontend/source.h"

namespace nwp::frontend {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kEscapeLetters = "\"\\/bfnrt";
constexpr std::string_view kEscaped = "\"\\/\b\f\n\r\t";

struct TimeUnit {
  std::string_view suffix;
  size_t zeros;
};
constexpr std::array<TimeUnit, 4> kUnits{{{"ns", 0}, {"us", 3}, {"ms", 6}, {"s", 9}}};

class NumberReader {
 public:
  NumberReader(std::string_view text, ir::Span span, Diagnostics& diagnostics)
      : text_(text), span_(span), diagnostics_(diagnostics) {}

  std::optional<Number> read() {
    std::string plain(text_);
    std::erase(plain, '_');
    const std::string_view digits = plain;
    if (digits.starts_with("0x") || digits.starts_with("0X")) return whole(digits.substr(2), 16, Number::Kind::Integer);
    const size_t suffix = digits.find_first_not_of("0123456789.");
    for (const TimeUnit& unit : kUnits) {
      if (suffix != std::string_view::npos && digits.substr(suffix) == unit.suffix) {
        return duration(digits.substr(0, suffix), unit);
      }
    }
    if (digits.find_first_not_of(kDigits) == std::string_view::npos) return whole(digits, 10, Number::Kind::Integer);
    return real(digits);
  }

 private:
  std::optional<Number> whole(std::string_view digits, int base, Number::Kind kind) {
    if (digits.empty()) return malformed();
    Number number{.kind = kind};
    for (const char& letter : digits) {
      int digit = 0;
      if (std::from_chars(&letter, &letter + 1, digit, base).ec != std::errc()) return malformed();
      if (__builtin_mul_overflow(number.integer, base, &number.integer) ||
          __builtin_add_overflow(number.integer, digit, &number.integer)) {
        return fail("this number is too large", "A constant has at most 127 bits.");
      }
    }
    return number;
  }

  // Moves the decimal point in the text, since a double would round.
  std::optional<Number> duration(std::string_view amount, const TimeUnit& unit) {
    const size_t point = std::min(amount.find('.'), amount.size());
    std::string fraction(amount.substr(std::min(point + 1, amount.size())));
    if (fraction.find_first_not_of('0', unit.zeros) != std::string::npos) {
      return fail(fmt::format("`{}` is not a whole number of nanoseconds", text_));
    }
    fraction.resize(unit.zeros, '0');
    return whole(std::string(amount.substr(0, point)) + fraction, 10, Number::Kind::Duration);
  }

  std::optional<Number> real(std::string_view digits) {
    Number number{.kind = Number::Kind::Real};
    const auto [stop, problem] = std::from_chars(digits.begin(), digits.end(), number.real);
    if (stop != digits.end()) return malformed();
    if (problem != std::errc()) return fail(fmt::format("`{}` is outside the range of a float", text_));
    return number;
  }

  std::nullopt_t malformed() {
    return fail(fmt::format("`{}` is not a number", text_),
                "Numbers look like 42, 1_000, 0xff or 0.5, and durations end in ns, us, ms or s.");
  }

  std::nullopt_t fail(std::string message, std::string detail = {}) {
    diagnostics_.push_back(error_at(span_, std::move(message), std::move(detail)));
    return std::nullopt;
  }

  std::string_view text_;
  ir::Span span_;
  Diagnostics& diagnostics_;
};

// The `\uXXXX` at the start of `text`.
std::optional<char32_t> code_unit(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("\\u")) return std::nullopt;
  uint32_t code = 0;
  if (std::from_chars(text.begin() + 2, text.begin() + 6, code, 16).ptr != text.begin() + 6) return std::nullopt;
  return code;
}

}  // namespace

std::optional<Number> read_number(std::string_view text, ir::Span span, Diagnostics& diagnostics) {
  return NumberReader(text, span, diagnostics).read();
}

std::string read_string(std::string_view text, ir::Span span, Diagnostics& diagnostics) {
  if (text.starts_with('r')) return std::string(text.substr(2, text.size() - 3));
  std::string value;
  for (uint32_t at = 1; at + 1 < text.size();) {
    const std::string_view rest = text.substr(at);
    const auto fail = [&](uint32_t size, std::string message, std::string detail) {
      const ir::Span escape{span.file, span.begin + at, span.begin + at + size};
      diagnostics.push_back(error_at(escape, std::move(message), std::move(detail)));
      return value;
    };
    if (rest[0] != '\\') {
      value += rest[0];
      at += 1;
    } else if (const size_t letter = kEscapeLetters.find(rest[1]); letter != std::string_view::npos) {
      value += kEscaped[letter];
      at += 2;
    } else if (const auto code = code_unit(rest); !code) {
      const uint32_t size = 1 + first_character(rest.substr(1)).size;
      return fail(
          size, fmt::format("`{}` is not an escape", rest.substr(0, size)),
          R"(A string has \" \\ \/ \b \f \n \r \t and \uXXXX. In a raw string, r"...", a backslash is itself.)");
    } else if (const auto low = code_unit(rest.substr(6)); is_high_surrogate(*code) && low && is_low_surrogate(*low)) {
      append_utf8(value, join_surrogates(*code, *low));
      at += 12;
    } else if (is_high_surrogate(*code) || is_low_surrogate(*code)) {
      return fail(6, fmt::format("`{}` is half of a surrogate pair", rest.substr(0, 6)), {});
    } else {
      append_utf8(value, *code);
      at += 6;
    }
  }
  return value;
}

std::string quote(std::string_view text) {
  std::string literal = "\"";
  for (const char letter : text) {
    if (const size_t escape = kEscaped.find(letter); escape != std::string_view::npos && letter != '/') {
      literal += {'\\', kEscapeLetters[escape]};
    } else if ((letter & 0xff) < 0x20) {
      literal += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      literal += letter;
    }
  }
  return literal + '"';
}

}  // namespace nwp::frontend
