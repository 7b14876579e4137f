#pragma once

#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Source text: from the bytes of a file to UTF-8, and from offsets to lines.
namespace nwp::frontend {

struct FileContent {
  std::string bytes;
  std::optional<std::string> error;  // why it could not be read
};

// Reads at most one byte more than a source file may have.
FileContent read_file(const std::string& path);
FileContent read_stream(FILE* stream);

struct DecodedText {
  std::string text;  // valid UTF-8 with "\n" line ends and no byte-order mark; a bad sequence becomes U+FFFD
  std::optional<std::string> error;
  uint32_t error_offset = 0;  // in `text`
};

// Takes UTF-8 or UTF-16, with or without a byte-order mark.
DecodedText decode_source(std::string_view bytes);

struct Character {
  char32_t code = 0;
  uint32_t size = 1;
  bool valid = true;
};

// The UTF-8 character at the start of `text`, which is not empty.
Character first_character(std::string_view text);
void append_utf8(std::string& text, char32_t code);

inline bool is_high_surrogate(char32_t code) { return code >= 0xd800 && code < 0xdc00; }
inline bool is_low_surrogate(char32_t code) { return code >= 0xdc00 && code < 0xe000; }
inline char32_t join_surrogates(char32_t high, char32_t low) {
  return 0x10000 + ((high - 0xd800) << 10) + low - 0xdc00;
}

// Lines count from 0. The text must outlive this.
class Lines {
 public:
  explicit Lines(std::string_view text);

  uint32_t count() const { return starts_.size(); }
  uint32_t line_of(uint32_t offset) const;
  uint32_t start(uint32_t line) const { return starts_[line]; }
  std::string_view text(uint32_t line) const;  // without its line end

 private:
  std::string_view text_;
  std::vector<uint32_t> starts_;
};

}  // namespace nwp::frontend
