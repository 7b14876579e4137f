#include "runtime/readers/markup/gumbo_page.h"

#include <algorithm>

#include "runtime/text/strings.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr uint32_t kFirstStandIn = 0x10FE00;
constexpr uint32_t kEndOfControls = 0xA0;

bool is_replaced_control(uint32_t code) {
  return code >= 0x7F ? code < kEndOfControls
                      : code > 0 && code < ' ' && code != '\f' && !is_space(static_cast<char>(code));
}

// Changes each character for which `change` gives another code.
template <class Change>
std::string with_characters_changed(std::string_view text, Change change) {
  std::string changed;
  changed.reserve(text.size());
  for (size_t at = 0, size = 0; at < text.size(); at += size) {
    size = std::max<size_t>(1, utf8_character_size(&text[at], text.size() - at));
    append_utf8(changed, change(utf8_code(&text[at], size)));
  }
  return changed;
}

}  // namespace

GumboPage::GumboPage(std::string page) : text_(std::move(page)) {
  hide_controls();
  shorten_references();
}

void GumboPage::hide_controls() {
  // The controls from 0x80 are 0xC2 and a byte with their code.
  for (size_t at = 0; at < text_.size() && !has_controls_; ++at) {
    const auto byte = static_cast<uint8_t>(text_[at]);
    has_controls_ = is_replaced_control(byte) && (byte < 0x80 || text_[at - 1] == '\xC2');
  }
  if (!has_controls_) return;
  text_ = with_characters_changed(
      text_, [](uint32_t code) { return is_replaced_control(code) ? kFirstStandIn + code : code; });
}

std::string GumboPage::restored(std::string_view text) const {
  if (!has_controls_) return std::string(text);
  return with_characters_changed(
      text, [](uint32_t code) { return is_replaced_control(code - kFirstStandIn) ? code - kFirstStandIn : code; });
}

void GumboPage::shorten_references() {
  constexpr size_t kMostSafeDigits = 7;  // and seven nines are beyond Unicode in either base
  for (size_t at = text_.find("&#"); at != std::string::npos; at = text_.find("&#", at + 1)) {
    const bool hex = to_lower(text_[at + 2]) == 'x';
    const auto digits = std::find_if(text_.begin() + at + (hex ? 3 : 2), text_.end(), [](char c) { return c != '0'; });
    const auto end =
        std::find_if_not(digits, text_.end(), [hex](char c) { return hex ? hex_value(c) >= 0 : is_digit(c); });
    if (static_cast<size_t>(end - digits) <= kMostSafeDigits) continue;
    std::fill(digits, end - kMostSafeDigits, '0');
    std::fill(end - kMostSafeDigits, end, '9');
  }
}

}  // namespace nwp::runtime
