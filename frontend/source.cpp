#include "frontend/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "frontend/limits.h"

namespace nwp::frontend {
namespace {

constexpr char32_t kReplacement = 0xfffd;

class Decoder {
 public:
  void read_utf8(std::string_view bytes) {
    while (!bytes.empty()) {
      const Character character = first_character(bytes);
      if (!character.valid) {
        fail(fmt::format("the byte 0x{:02X} is not valid UTF-8; save the file as UTF-8", bytes[0] & 0xff));
      }
      add(character.code);
      bytes.remove_prefix(character.size);
    }
  }

  void read_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](size_t at) -> char32_t {
      return (bytes[at + (big_endian ? 0 : 1)] & 0xff) << 8 | (bytes[at + (big_endian ? 1 : 0)] & 0xff);
    };
    for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
      char32_t code = unit(at);
      if (is_high_surrogate(code) && at + 3 < bytes.size() && is_low_surrogate(unit(at + 2))) {
        at += 2;
        code = join_surrogates(code, unit(at));
      } else if (is_high_surrogate(code) || is_low_surrogate(code)) {
        fail("this UTF-16 file has half of a surrogate pair here");
        code = kReplacement;
      }
      add(code);
    }
    if (bytes.size() % 2 != 0) fail("this UTF-16 file ends in the middle of a character");
  }

  void fail(std::string message) {
    if (result_.error) return;
    result_.error = std::move(message);
    result_.error_offset = result_.text.size();
  }

  DecodedText take() { return std::move(result_); }

 private:
  void add(char32_t code) {
    const bool skipped = (code == '\n' && previous_ == '\r') || (code == 0xfeff && result_.text.empty());
    if (!skipped) append_utf8(result_.text, code == '\r' ? '\n' : code);
    previous_ = code;
  }

  DecodedText result_;
  char32_t previous_ = 0;
};

}  // namespace

FileContent read_file(const std::string& path) {
  if (path.find('\0') != std::string::npos) return {.error = "a path cannot hold a NUL character"};
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) return {.error = std::strerror(errno)};
  return read_stream(file.get());
}

FileContent read_stream(FILE* stream) {
  FileContent content;
  std::array<char, 1 << 14> buffer{};
  while (content.bytes.size() <= limits::kFileBytes && std::feof(stream) == 0) {
    const size_t wanted = std::min(buffer.size(), limits::kFileBytes + 1 - content.bytes.size());
    content.bytes.append(buffer.data(), std::fread(buffer.data(), 1, wanted, stream));
    if (std::ferror(stream) != 0) return {.error = std::strerror(errno)};
  }
  return content;
}

DecodedText decode_source(std::string_view bytes) {
  Decoder decoder;
  // A file starts with an ASCII character, so a zero beside it gives away UTF-16 that has no mark.
  const bool has_pair = bytes.size() >= 2;
  if (bytes.size() > limits::kFileBytes) {
    decoder.fail(fmt::format("this file is larger than the limit of {} MiB", limits::kFileBytes >> 20));
  } else if (bytes.starts_with(std::string_view("\xff\xfe\0\0", 4)) ||
             bytes.starts_with(std::string_view("\0\0\xfe\xff", 4))) {
    decoder.fail("this file is in UTF-32; save it as UTF-8");
  } else if (bytes.starts_with("\xff\xfe") || (has_pair && bytes[0] != 0 && bytes[1] == 0)) {
    decoder.read_utf16(bytes, false);
  } else if (bytes.starts_with("\xfe\xff") || (has_pair && bytes[0] == 0 && bytes[1] != 0)) {
    decoder.read_utf16(bytes, true);
  } else {
    decoder.read_utf8(bytes);
  }
  return decoder.take();
}

Character first_character(std::string_view text) {
  constexpr Character kInvalid{.code = kReplacement, .valid = false};
  const char32_t lead = text[0] & 0xff;
  if (lead < 0x80) return {.code = lead};
  const uint32_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < size) return kInvalid;
  char32_t code = lead & (0x7f >> size);
  for (uint32_t at = 1; at < size; ++at) {
    if ((text[at] & 0xc0) != 0x80) return kInvalid;
    code = code << 6 | (text[at] & 0x3f);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  if (overlong || code > 0x10ffff || is_high_surrogate(code) || is_low_surrogate(code)) return kInvalid;
  return {.code = code, .size = size};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xff80 >> following | code >> (6 * following));
  for (int left = following - 1; left >= 0; --left) text += static_cast<char>(0x80 | (code >> (6 * left) & 0x3f));
}

Lines::Lines(std::string_view text) : text_(text), starts_{0} {
  for (size_t at = text.find('\n'); at != std::string_view::npos; at = text.find('\n', at + 1)) {
    starts_.push_back(at + 1);
  }
}

uint32_t Lines::line_of(uint32_t offset) const {
  return std::ranges::upper_bound(starts_, offset) - starts_.begin() - 1;
}

std::string_view Lines::text(uint32_t line) const {
  const size_t end = line + 1 < count() ? starts_[line + 1] - 1 : text_.size();
  return text_.substr(starts_[line], end - starts_[line]);
}

}  // namespace nwp::frontend
