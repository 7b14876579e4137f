#pragma once

#include <string>
#include <string_view>

namespace nwp::runtime {

// A page, rewritten around two faults of Gumbo. It replaces control characters, which a browser keeps and which can
// hide a `javascript:` from a filter; so they travel as private characters. And its numeric references wrap around at
// 32 bits, where a browser gives U+FFFD; so those get a smaller number that means the same.
class GumboPage {
 public:
  // `page` is valid UTF-8.
  explicit GumboPage(std::string page);

  std::string_view text() const { return text_; }
  // A name or a text from the tree, with its control characters back.
  std::string restored(std::string_view text) const;

 private:
  void hide_controls();
  void shorten_references();

  std::string text_;
  bool has_controls_ = false;
};

}  // namespace nwp::runtime
