#include "runtime/readers/markup/xml/grammar.h"

#include <algorithm>
#include <span>

#include "runtime/text/strings.h"

namespace nwp::runtime::xml {
namespace {

struct CodeRange {
  uint32_t first;
  uint32_t last;
};

constexpr CodeRange kNameStarts[] = {{0xC0, 0xD6},     {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},
                                     {0x37F, 0x1FFF},  {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},
                                     {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};
constexpr CodeRange kLaterInNames[] = {{0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}};

size_t size_if_in(std::span<const CodeRange> ranges, const char* at) {
  const size_t size = utf8_character_size(at, 4);
  const uint32_t code = utf8_code(at, size);
  return std::ranges::any_of(ranges, [code](CodeRange range) { return code >= range.first && code <= range.last; })
             ? size
             : 0;
}

}  // namespace

size_t name_start_size(const char* at) {
  if ((*at & 0x80) != 0) return size_if_in(kNameStarts, at);
  return is_letter(*at) || *at == '_' || *at == ':' ? 1 : 0;
}

size_t name_character_size(const char* at) {
  if ((*at & 0x80) != 0) return std::max(size_if_in(kNameStarts, at), size_if_in(kLaterInNames, at));
  return is_digit(*at) || *at == '-' || *at == '.' ? 1 : name_start_size(at);
}

}  // namespace nwp::runtime::xml
