#include "runtime/input/encoding.h"

#include "runtime/input/error.h"
#include "runtime/input/legacy_decoder.h"
#include "runtime/text/strings.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

using namespace std::string_view_literals;

class Decoder final : public ByteSource {
 public:
  Decoder(std::unique_ptr<Lookahead> bytes, Encoding encoding, std::string advice)
      : bytes_(std::move(bytes)), encoding_(encoding), legacy_(encoding.page), advice_(std::move(advice)) {}

  size_t read(char* into, size_t capacity) override {
    // An escape sequence gives no text.
    while (given_ == text_.size() && !bytes_->peek(1).empty()) decode_more();
    const size_t count = text_.copy(into, capacity, given_);
    given_ += count;
    return count;
  }

 private:
  static constexpr size_t kLongestCharacter = 4;

  void decode_more() {
    text_.clear();
    given_ = 0;
    for (size_t wanted = 1; wanted <= kLongestCharacter; ++wanted) {
      const std::string_view input = bytes_->peek(wanted);
      if (const size_t used = decode(input); used > 0) {
        bytes_->skip(used);
        return;
      }
    }
    switch (encoding_.form) {
      case Encoding::Form::Utf8:
        fail_stream(concat(kNotUtf8Advice, advice_));
      case Encoding::Form::Utf16:
        fail_stream("the UTF-16 text has half a character here");
      case Encoding::Form::Utf32:
        fail_stream("the text is not valid UTF-32");
      case Encoding::Form::Legacy:
        fail_stream(concat("the text is not valid ", encoding_.page->name, " at the byte 0x",
                           to_hex(static_cast<uint8_t>(bytes_->peek(1)[0]), 2), advice_));
    }
  }

  // Decodes the whole and valid characters at the start of `input`, and returns their size there.
  size_t decode(std::string_view input) {
    if (encoding_.form == Encoding::Form::Legacy) return legacy_.decode(input, text_);
    if (encoding_.form == Encoding::Form::Utf8) {
      text_ = input.substr(0, valid_utf8_size(input));
      return text_.size();
    }
    size_t used = 0;
    while (const size_t size = decode_wide(input.substr(used))) used += size;
    return used;
  }

  size_t decode_wide(std::string_view input) {
    size_t size = encoding_.form == Encoding::Form::Utf16 ? 2 : 4;
    if (input.size() < size) return 0;
    uint32_t code = unit(input.substr(0, size));
    if (size == 2 && is_high_surrogate(code) && input.size() >= 4 && is_low_surrogate(unit(input.substr(2, 2)))) {
      code = join_surrogates(code, unit(input.substr(2, 2)));
      size = 4;
    }
    if (is_surrogate(code) || code > 0x10FFFF) return 0;
    append_utf8(text_, code);
    return size;
  }

  uint32_t unit(std::string_view bytes) const {
    uint32_t code = 0;
    for (size_t index = 0; index < bytes.size(); ++index) {
      code = code << 8 | static_cast<uint8_t>(bytes[encoding_.big_endian ? index : bytes.size() - 1 - index]);
    }
    return code;
  }

  std::unique_ptr<Lookahead> bytes_;
  Encoding encoding_;
  LegacyDecoder legacy_;
  std::string advice_;
  std::string text_;
  size_t given_ = 0;
};

}  // namespace

std::optional<Encoding> encoding_named(std::string_view name) {
  std::string plain;
  for (const char c : name) {
    if (is_letter(c) || is_digit(c)) plain += to_lower(c);
  }
  if (is_listed(plain, " utf8 utf8sig unicode11utf8 usascii ascii ")) return Encoding{};
  if (is_listed(plain, " utf16 utf16le utf16be unicode ucs2 "))
    return Encoding{Encoding::Form::Utf16, plain == "utf16be"};
  if (is_listed(plain, " utf32 utf32le utf32be ")) return Encoding{Encoding::Form::Utf32, plain == "utf32be"};
  for (const CodePage& page : code_pages()) {
    if (page.scheme != CodePage::Scheme::Replacement && is_listed(plain, page.names))
      return Encoding{.form = Encoding::Form::Legacy, .page = &page};
  }
  return std::nullopt;
}

std::optional<Encoding> encoding_of_web_label(std::string_view label) {
  if (label.empty() || label.find(' ') != std::string_view::npos) return std::nullopt;
  if (is_listed(label, " utf-8 utf8 unicode-1-1-utf-8 unicode11utf8 unicode20utf8 x-unicode20utf8 ")) return Encoding{};
  if (is_listed(label, " utf-16be unicodefffe ")) return Encoding{Encoding::Form::Utf16, true};
  if (is_listed(label, " utf-16 utf-16le csunicode iso-10646-ucs-2 ucs-2 unicode unicodefeff "))
    return Encoding{Encoding::Form::Utf16, false};
  for (const CodePage& page : code_pages()) {
    if (is_listed(label, page.web_labels)) return Encoding{.form = Encoding::Form::Legacy, .page = &page};
  }
  return std::nullopt;
}

std::optional<Encoding> take_encoding_mark(Lookahead& bytes) {
  static constexpr std::pair<std::string_view, Encoding> kMarks[] = {
      {kByteOrderMark, {}},
      {"\xFF\xFE\0\0"sv, {Encoding::Form::Utf32, false}},
      {"\0\0\xFE\xFF"sv, {Encoding::Form::Utf32, true}},
      {"\xFF\xFE"sv, {Encoding::Form::Utf16, false}},
      {"\xFE\xFF"sv, {Encoding::Form::Utf16, true}},
  };
  for (const auto& [mark, encoding] : kMarks) {
    if (!bytes.starts_with(mark)) continue;
    bytes.skip(mark.size());
    return encoding;
  }
  // Every format starts with an ASCII character, whose other bytes are zero in the wide encodings.
  std::string_view head = bytes.peek(2);
  if (head.size() < 2 || (head[0] != '\0' && head[1] != '\0')) return std::nullopt;
  head = bytes.peek(4);
  if (head.substr(1, 3) == "\0\0\0"sv && head[0] != '\0') return Encoding{Encoding::Form::Utf32, false};
  if (head.starts_with("\0\0\0"sv) && head.size() > 3 && head[3] != '\0') return Encoding{Encoding::Form::Utf32, true};
  if (head.starts_with("\0\0"sv)) return std::nullopt;
  return Encoding{Encoding::Form::Utf16, head[0] == '\0'};
}

std::unique_ptr<ByteSource> decoded(std::unique_ptr<Lookahead> bytes, Encoding encoding, std::string advice) {
  return std::make_unique<Decoder>(std::move(bytes), encoding, std::move(advice));
}

}  // namespace nwp::runtime
