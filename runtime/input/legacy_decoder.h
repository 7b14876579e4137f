#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/input/tables.h"

namespace nwp::runtime {

// The decoders of the Encoding standard, in its fatal mode.
class LegacyDecoder {
 public:
  explicit LegacyDecoder(const CodePage* page) : page_(page) {}

  // Appends the whole and valid characters at the start of `bytes` to `text`, and returns their size in `bytes`.
  size_t decode(std::string_view bytes, std::string& text);

 private:
  // What the last escape sequence of ISO-2022-JP chose.
  enum class Shift : uint8_t { Ascii, Roman, Katakana, Kanji };

  size_t decode_shifted(std::string_view bytes, std::string& text);

  const CodePage* page_;
  Shift shift_ = Shift::Ascii;
  bool after_escape_ = false;
};

}  // namespace nwp::runtime
