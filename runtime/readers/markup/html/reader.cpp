#include <algorithm>

#include "runtime/readers/markup/html/builder.h"

namespace nwp::runtime {
namespace {

// The whole tree is held, so the page counts as one value.
class LimitedPage final : public ByteSource {
 public:
  explicit LimitedPage(const Reading& reading) : text_(reading.text), limits_(reading.options.limits) {}

  size_t read(char* into, size_t capacity) override {
    const size_t count = text_.read(into, capacity);
    size_ += count;
    if (size_ > limits_.value_bytes) fail_stream(limits_.too_long("the page"));
    is_blank_ = is_blank_ && std::all_of(into, into + count, is_space);
    return count;
  }

  bool is_blank() const { return is_blank_; }

 private:
  ByteSource& text_;
  const Limits& limits_;
  uint64_t size_ = 0;
  bool is_blank_ = true;
};

}  // namespace

bool read_html(const Reading& reading) {
  const Limits& limits = reading.options.limits;
  Document document(reading);
  html::Tree tree(document);
  html::Builder builder(tree, limits);
  LimitedPage page(reading);
  try {
    HtmlTokenizer(page, limits, reading.options.window_bytes, builder).run();
    // A browser would make up a page, and a broken pipeline would pass.
    if (page.is_blank()) return false;
    tree.feed(builder.finish(), limits);
  } catch (InputError& error) {
    if (error.line == 0) error.line = builder.line();
    throw;
  }
  return document.finish();
}

}  // namespace nwp::runtime
