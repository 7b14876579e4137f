#include "runtime/input/declared_encoding.h"

#include <algorithm>

#include "runtime/input/encoding.h"
#include "runtime/input/error.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

constexpr size_t kNowhere = std::string_view::npos;
// Browsers look this far for a declaration before they show anything.
constexpr size_t kPrescanBytes = 1024;
constexpr size_t kHeadBytes = 32 << 10;

// The value in `setting = "value"`, with or without the quotes; empty if `tag` has none.
std::string_view setting_in(std::string_view tag, std::string_view setting) {
  const size_t name = tag.find(setting);
  const size_t equals = name == kNowhere ? name : tag.find_first_not_of(" \t\r\n", name + setting.size());
  if (equals == kNowhere || tag[equals] != '=') return {};
  const size_t start = tag.find_first_not_of(" \t\r\n\"'", equals + 1);
  return start == kNowhere ? "" : tag.substr(start, tag.find_first_of(" \t\r\n\"';/?", start) - start);
}

Encoding declared(std::string_view name) {
  const std::optional<Encoding> encoding = encoding_named(name);
  if (!encoding)
    fail_stream(concat("the declared encoding ", in_quotes(name), " is not supported; convert the file to UTF-8"));
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  return encoding->form == Encoding::Form::Legacy ? *encoding : Encoding{};
}

std::optional<Encoding> html_declaration(std::string_view head) {
  const std::string lower = to_lower(head);
  const std::string_view page = lower;
  for (size_t open = page.find('<'); open != kNowhere;) {
    const bool comment = page.substr(open).starts_with("<!--");
    const size_t close = page.find(comment ? "-->" : ">", open);
    if (close == kNowhere) break;
    const std::string_view tag = page.substr(open, close - open);
    std::string_view name;
    if (tag.starts_with("<?xml")) name = setting_in(tag, "encoding");
    if (tag.starts_with("<meta")) {
      // In `content`, a charset counts only beside http-equiv: a description may mention one too.
      const bool in_content = tag.find("content") < tag.find("charset");
      if (!in_content || tag.find("http-equiv") != kNowhere) name = setting_in(tag, "charset");
    }
    // Browsers read these three as windows-1252.
    if (is_listed(name, " iso-8859-1 latin1 us-ascii ")) name = "windows-1252";
    if (!name.empty()) return declared(name);
    open = page.find('<', close);
  }
  return std::nullopt;
}

// ASCII means the same in every encoding that a page can declare, so it streams through before the choice is made.
class HtmlDecoder final : public ByteSource {
 public:
  explicit HtmlDecoder(std::unique_ptr<Lookahead> bytes) : bytes_(std::move(bytes)) {}

  size_t read(char* into, size_t capacity) override {
    if (text_) return text_->read(into, capacity);
    const std::string_view coming = bytes_->peek(1).substr(0, capacity);
    if (coming.empty()) return 0;
    const size_t ascii =
        std::find_if(coming.begin(), coming.end(), [](char c) { return (c & 0x80) != 0; }) - coming.begin();
    if (ascii > 0 && head_.size() < kHeadBytes) {
      head_ += coming.substr(0, ascii);
      return bytes_->read(into, ascii);
    }
    std::optional<Encoding> encoding = html_declaration(concat(head_, bytes_->peek(1)));
    if (!encoding && head_.size() < kPrescanBytes) {
      encoding = html_declaration(concat(head_, bytes_->peek(kPrescanBytes - head_.size())));
    }
    text_ = decoded(std::move(bytes_), encoding.value_or(Encoding{}));
    return text_->read(into, capacity);
  }

 private:
  std::unique_ptr<Lookahead> bytes_;
  std::string head_;
  std::unique_ptr<ByteSource> text_;
};

}  // namespace

std::unique_ptr<ByteSource> decoded_as_xml_declares(std::unique_ptr<Lookahead> bytes) {
  std::string_view head = bytes->peek(1);
  for (size_t seen = 0; head.size() > seen && head.size() < kHeadBytes && head.find('>') == kNowhere;) {
    seen = head.size();
    head = bytes->peek(seen + 1);
  }
  head = head.substr(0, head.find('>'));
  while (!head.empty() && is_space(head[0])) head.remove_prefix(1);
  const std::string_view name = head.starts_with("<?xml") ? setting_in(head, "encoding") : "";
  const Encoding encoding = name.empty() ? Encoding{} : declared(name);
  if (encoding.form == Encoding::Form::Utf8) return bytes;
  return decoded(std::move(bytes), encoding);
}

std::unique_ptr<ByteSource> decoded_as_html_declares(std::unique_ptr<Lookahead> bytes) {
  return std::make_unique<HtmlDecoder>(std::move(bytes));
}

}  // namespace nwp::runtime
