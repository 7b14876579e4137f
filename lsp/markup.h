#pragma once

#include <string>
#include <string_view>

namespace nwp::lsp {

// Text for a popup, in Markdown or plain. Whatever is put in stays text: only `code spans` keep their meaning.
class Markup {
 public:
  explicit Markup(bool markdown) : markdown_(markdown) {}

  Markup& prose(std::string_view text);
  Markup& code(std::string_view text, std::string_view language = "nwp");

  bool is_markdown() const { return markdown_; }
  const std::string& text() const { return text_; }

 private:
  void add_block(std::string_view block);

  bool markdown_;
  std::string text_;
};

}  // namespace nwp::lsp
