#include "runtime/input/legacy_decoder.h"

#include <algorithm>

#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

// One character, or none if `code` is 0.
struct Decoded {
  uint32_t code = 0;
  uint32_t size = 0;
  uint32_t accent = 0;  // Big5 has four pairs of bytes that mean two characters
};

// Past the end it gives 0, which continues no character.
struct Coming {
  std::string_view bytes;
  uint32_t operator[](size_t at) const { return at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : 0; }
};

bool within(uint32_t byte, uint32_t first, uint32_t last) { return byte >= first && byte <= last; }

template <class Index>
uint32_t code_in(Index index, uint32_t pointer) {
  return pointer < index.size() ? index[pointer] : 0;
}

uint32_t half_width_katakana(uint32_t number) { return 0xFF61 + number; }

uint32_t gb18030_range_code(uint32_t pointer) {
  if (within(pointer, 39420, 188999) || pointer > 1237575) return 0;
  if (pointer == 7457) return 0xE7C7;
  const size_t range = std::ranges::upper_bound(kGb18030RangePointers, pointer) - kGb18030RangePointers.begin() - 1;
  return kGb18030RangeCodes[range] + pointer - kGb18030RangePointers[range];
}

Decoded from_gb18030(Coming in) {
  if (in[0] == 0x80) return {0x20AC, 1};
  if (in[0] == 0xFF) return {};
  if (within(in[1], '0', '9') && within(in[2], 0x81, 0xFE) && within(in[3], '0', '9'))
    return {gb18030_range_code((((in[0] - 0x81) * 10 + in[1] - '0') * 126 + in[2] - 0x81) * 10 + in[3] - '0'), 4};
  if (!within(in[1], 0x40, 0xFE) || in[1] == 0x7F) return {};
  return {code_in(kGb18030Index, (in[0] - 0x81) * 190 + in[1] - (in[1] < 0x7F ? 0x40 : 0x41)), 2};
}

Decoded from_big5(Coming in) {
  if (!within(in[0], 0x81, 0xFE) || !(within(in[1], 0x40, 0x7E) || within(in[1], 0xA1, 0xFE))) return {};
  const uint32_t pointer = (in[0] - 0x81) * 157 + in[1] - (in[1] < 0x7F ? 0x40 : 0x62);
  if (pointer == 1133 || pointer == 1135) return {0xCA, 2, pointer == 1133 ? 0x304U : 0x30CU};
  if (pointer == 1164 || pointer == 1166) return {0xEA, 2, pointer == 1164 ? 0x304U : 0x30CU};
  return {code_in(kBig5Index, pointer), 2};
}

// Both bytes count from `first`.
uint32_t jis_code(std::u16string_view index, uint32_t row, uint32_t cell, uint32_t first) {
  constexpr uint32_t kCells = 94;
  return row - first < kCells && cell - first < kCells ? code_in(index, (row - first) * kCells + cell - first) : 0;
}

Decoded from_euc_jp(Coming in) {
  if (in[0] == 0x8E) return {within(in[1], 0xA1, 0xDF) ? half_width_katakana(in[1] - 0xA1) : 0, 2};
  if (in[0] == 0x8F) return {jis_code(kJis0212Index, in[1], in[2], 0xA1), 3};
  return {jis_code(kJis0208Index, in[0], in[1], 0xA1), 2};
}

Decoded from_shift_jis(Coming in) {
  if (in[0] == 0x80) return {0x80, 1};
  if (within(in[0], 0xA1, 0xDF)) return {half_width_katakana(in[0] - 0xA1), 1};
  if (in[0] == 0xA0 || in[0] > 0xFC || !within(in[1], 0x40, 0xFC) || in[1] == 0x7F) return {};
  const uint32_t pointer = (in[0] - (in[0] < 0xA0 ? 0x81 : 0xC1)) * 188 + in[1] - (in[1] < 0x7F ? 0x40 : 0x41);
  return {within(pointer, 8836, 10715) ? 0xE000 - 8836 + pointer : code_in(kJis0208Index, pointer), 2};
}

Decoded from_euc_kr(Coming in) {
  if (!within(in[0], 0x81, 0xFE) || !within(in[1], 0x41, 0xFE)) return {};
  return {code_in(kEucKrIndex, (in[0] - 0x81) * 190 + in[1] - 0x41), 2};
}

// For the encodings in which ASCII means itself.
template <class DecodeOne>
size_t decode_each(std::string_view bytes, std::string& text, DecodeOne decode_one) {
  size_t used = 0;
  while (used < bytes.size()) {
    if (const size_t ascii = ascii_prefix_size(bytes.substr(used)); ascii > 0) {
      text += bytes.substr(used, ascii);
      used += ascii;
      continue;
    }
    const Decoded one = decode_one(Coming{bytes.substr(used)});
    if (one.code == 0) break;
    append_utf8(text, one.code);
    if (one.accent != 0) append_utf8(text, one.accent);
    used += one.size;
  }
  return used;
}

}  // namespace

size_t LegacyDecoder::decode(std::string_view bytes, std::string& text) {
  switch (page_->scheme) {
    case CodePage::Scheme::SingleByte:
      return decode_each(bytes, text, [this](Coming in) { return Decoded{page_->singles[in[0] - 0x80], 1}; });
    case CodePage::Scheme::Gb18030:
      return decode_each(bytes, text, from_gb18030);
    case CodePage::Scheme::Big5:
      return decode_each(bytes, text, from_big5);
    case CodePage::Scheme::EucJp:
      return decode_each(bytes, text, from_euc_jp);
    case CodePage::Scheme::ShiftJis:
      return decode_each(bytes, text, from_shift_jis);
    case CodePage::Scheme::EucKr:
      return decode_each(bytes, text, from_euc_kr);
    case CodePage::Scheme::Iso2022Jp: {
      size_t used = 0;
      for (size_t size = 1; size > 0 && used < bytes.size(); used += size)
        size = decode_shifted(bytes.substr(used), text);
      return used;
    }
    case CodePage::Scheme::Replacement:
      break;
  }
  return 0;
}

// Takes one character or escape sequence.
size_t LegacyDecoder::decode_shifted(std::string_view bytes, std::string& text) {
  const Coming in{bytes};
  if (in[0] == 0x1B) {
    static constexpr std::pair<std::string_view, Shift> kEscapes[] = {{"(B", Shift::Ascii},
                                                                      {"(J", Shift::Roman},
                                                                      {"(I", Shift::Katakana},
                                                                      {"$@", Shift::Kanji},
                                                                      {"$B", Shift::Kanji}};
    const auto* escape = std::ranges::find(kEscapes, bytes.substr(1, 2), [](const auto& entry) { return entry.first; });
    // Two in a row could hide inside a word.
    if (escape == std::end(kEscapes) || after_escape_) return 0;
    shift_ = escape->second;
    after_escape_ = true;
    return 3;
  }
  uint32_t code = in[0];
  if (shift_ == Shift::Kanji || shift_ == Shift::Katakana) {
    code = shift_ == Shift::Kanji      ? jis_code(kJis0208Index, in[0], in[1], 0x21)
           : within(in[0], 0x21, 0x5F) ? half_width_katakana(in[0] - 0x21)
                                       : 0;
    if (code == 0) return 0;
  } else if (code > 0x7F || code == 0x0E || code == 0x0F) {
    return 0;
  } else if (shift_ == Shift::Roman) {
    code = code == '\\' ? 0xA5 : code == '~' ? 0x203E : code;
  }
  append_utf8(text, code);
  after_escape_ = false;
  return shift_ == Shift::Kanji ? 2 : 1;
}

}  // namespace nwp::runtime
