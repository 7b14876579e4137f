#include "runtime/input/declared_encoding.h"

#include <algorithm>

#include "runtime/input/encoding.h"
#include "runtime/input/error.h"
#include "runtime/input/meta_prescan.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

constexpr size_t kNotFound = std::string_view::npos;
constexpr size_t kHeadBytes = 32 << 10;

// The value in `setting = "value"`, with or without the quotes; empty if `tag` has none.
std::string_view setting_in(std::string_view tag, std::string_view setting) {
  const size_t name = tag.find(setting);
  const size_t equals = name == kNotFound ? name : tag.find_first_not_of(" \t\r\n", name + setting.size());
  if (equals == kNotFound || tag[equals] != '=') return {};
  const size_t start = tag.find_first_not_of(" \t\r\n\"'", equals + 1);
  return start == kNotFound ? "" : tag.substr(start, tag.find_first_of(" \t\r\n\"';/?", start) - start);
}

std::unique_ptr<ByteSource> decoded_as_declared(std::unique_ptr<Lookahead> bytes, Encoding encoding) {
  // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
  if (encoding.form != Encoding::Form::Legacy) return decoded(std::move(bytes), {});
  if (encoding.page->scheme == CodePage::Scheme::Replacement)
    fail_stream("the page declares an encoding that browsers refuse to read; --encoding overrides the declaration");
  return decoded(std::move(bytes), encoding,
                 ", though the file declares that encoding; name the right one, as in --encoding utf-8");
}

// ASCII means the same in every encoding that a page can declare, so it streams through before the choice is made.
// The exception is the escape character, which ISO-2022-JP shifts with.
class HtmlDecoder final : public ByteSource {
 public:
  HtmlDecoder(std::unique_ptr<Lookahead> bytes, bool streams) : bytes_(std::move(bytes)), streams_(streams) {}

  size_t read(char* into, size_t capacity) override {
    if (text_) return text_->read(into, capacity);
    const std::string_view coming = bytes_->peek(1).substr(0, std::min(capacity, kHeadBytes - head_.size()));
    if (const size_t plain = std::min(ascii_prefix_size(coming), coming.find('\x1B')); plain > 0) {
      head_ += coming.substr(0, plain);
      return bytes_->read(into, plain);
    }
    PageDeclaration found = prescan(0);
    if (!found.encoding) found = prescan(streams_ ? kPrescanBytes : kHeadBytes);
    if (found.encoding) {
      text_ = decoded_as_declared(std::move(bytes_), *found.encoding);
    } else {
      const std::string ignored = concat("; browsers do not know the declared ", in_quotes(found.unknown_label));
      text_ = decoded(std::move(bytes_), {}, found.unknown_label.empty() ? "" : ignored);
    }
    return text_->read(into, capacity);
  }

 private:
  // Waits until the page has `size` bytes.
  PageDeclaration prescan(size_t size) {
    const std::string_view coming = bytes_->peek(size - std::min(size, head_.size()));
    return prescan_page(concat(head_, coming.substr(0, kHeadBytes - head_.size())));
  }

  std::unique_ptr<Lookahead> bytes_;
  bool streams_;
  std::string head_;
  std::unique_ptr<ByteSource> text_;
};

}  // namespace

std::unique_ptr<ByteSource> decoded_as_xml_declares(std::unique_ptr<Lookahead> bytes) {
  std::string_view head = bytes->peek(1);
  for (size_t seen = 0; head.size() > seen && head.size() < kHeadBytes && head.find('>') == kNotFound;) {
    seen = head.size();
    head = bytes->peek(seen + 1);
  }
  head = head.substr(0, head.find('>'));
  while (!head.empty() && is_space(head[0])) head.remove_prefix(1);
  const std::string_view name = head.starts_with("<?xml") ? setting_in(head, "encoding") : "";
  const std::optional<Encoding> encoding = name.empty() ? Encoding{} : encoding_named(name);
  if (!encoding)
    fail_stream(concat("the declared encoding ", in_quotes(name), " is not supported; convert the file to UTF-8"));
  if (encoding->form != Encoding::Form::Legacy) return bytes;
  return decoded_as_declared(std::move(bytes), *encoding);
}

std::unique_ptr<ByteSource> decoded_as_html_declares(std::unique_ptr<Lookahead> bytes, bool streams) {
  return std::make_unique<HtmlDecoder>(std::move(bytes), streams);
}

}  // namespace nwp::runtime
