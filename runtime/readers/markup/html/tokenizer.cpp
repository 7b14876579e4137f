#include "runtime/readers/markup/html/tokenizer.h"

#include <algorithm>
#include <set>
#include <utility>

#include "runtime/input/error.h"
#include "runtime/readers/markup/runs.h"
#include "runtime/text/utf8.h"

namespace nwp::runtime {
namespace {

using Stops = HtmlText::Stops;
constexpr int kEnd = HtmlText::kEnd;

constexpr Stops kTextStops("<&");
constexpr Stops kScriptStops("<->");
constexpr Stops kDashStops("-");
constexpr Stops kBracketStops(">]");
constexpr Stops kTagNameStops(" \t\f/>");
constexpr Stops kAttributeNameStops(" \t\f/>=");
constexpr Stops kPlainNameStops(" \t\f/>=ABCDEFGHIJKLMNOPQRSTUVWXYZ");
constexpr Stops kQuotedStops("\"'&");
constexpr Stops kUnquotedStops(" \t\f>&");

bool is_html_space(int c) { return c == ' ' || c == '\n' || c == '\t' || c == '\f'; }
bool starts_name(int c) { return is_letter(static_cast<char>(c)); }

}  // namespace

bool HtmlTag::has(std::string_view attribute, std::string_view value) const {
  return std::ranges::any_of(attributes, [&](const Attribute& own) {
    return own.name == attribute && equals_ignoring_case(own.value, value);
  });
}

HtmlTokenizer::Content HtmlTokenizer::content_of(html::Name name) {
  if (html::is<"title textarea">(name)) return Content::TextWithReferences;
  if (html::is<"style xmp iframe noembed noframes">(name)) return Content::RawText;
  if (html::is<"script">(name)) return Content::Script;
  return html::is<"plaintext">(name) ? Content::PlainText : Content::Markup;
}

bool HtmlTokenizer::run() {
  for (;;) {
    pass_run(kTextStops);
    const int c = in_.peek();
    if (c == kEnd) return !cut_off_;
    if (c == '<') {
      read_markup();
    } else if (c == '&') {
      pass_reference();
    } else {
      pass_character(false);
    }
  }
}

void HtmlTokenizer::read_markup() {
  const int second = in_.peek(1);
  if (second == '!') return read_declaration();
  const bool is_end = second == '/';
  if (!starts_name(is_end ? in_.peek(2) : second)) {
    if (second != '?' && (!is_end || in_.peek(2) == kEnd)) return pass_character(false);
    if (!in_.comes("</>")) handler_.on_comment();
    return skip_past_bracket();
  }
  tag_.line = in_.line();
  tag_.is_end = is_end;
  if (!read_plain_tag() && !read_tag()) {
    cut_off_ = true;
    return;
  }
  drop_repeated_attributes();
  const Content content = handler_.on_tag(tag_);
  if (content != Content::Markup) content == Content::Script ? read_script() : read_raw_text(content);
}

void HtmlTokenizer::read_declaration() {
  in_.skip(2);
  if (in_.comes("doctype")) return read_doctype();
  constexpr std::string_view kCdata = "[CDATA[";
  size_t ahead = 0;
  if (handler_.allows_cdata() && std::ranges::all_of(kCdata, [&](char c) { return in_.peek(ahead++) == c; })) {
    in_.skip(kCdata.size());
    return read_cdata();
  }
  handler_.on_comment();
  in_.comes("--") ? skip_comment() : skip_past_bracket();
}

// It ends at the first bracket, even one in quotes.
void HtmlTokenizer::read_doctype() {
  in_.skip(std::string_view("doctype").size());
  piece_.clear();
  for (int c = in_.take(); c != '>' && c != kEnd; c = in_.take()) {
    if (piece_.size() < limits_.value_bytes) piece_ += static_cast<char>(c);
  }
  handler_.on_doctype(piece_);
}

void HtmlTokenizer::skip_comment() {
  in_.skip(2);
  if (in_.comes(">") || in_.comes("->")) return skip_past_bracket();
  do {
    in_.take_run(kDashStops);
    if (in_.comes("-->") || in_.comes("--!>")) return skip_past_bracket();
  } while (in_.take() != kEnd);
}

void HtmlTokenizer::skip_past_bracket() {
  for (int c = 0; c != '>' && c != kEnd; c = in_.take()) in_.take_run(kBracketStops);
}

void HtmlTokenizer::read_cdata() {
  for (pass_run(kBracketStops); in_.peek() != kEnd; pass_run(kBracketStops)) {
    if (in_.comes("]]>")) return in_.skip(3);
    pass_character(false);
  }
}

// Most tags are on one line, in lower case, and need no decoding, so they can be left where they are. This takes
// nothing of any other tag.
bool HtmlTokenizer::read_plain_tag() {
  const char* at = in_.coming() + (tag_.is_end ? 2 : 1);
  const auto take_name = [&at] {
    const char* start = std::exchange(at, kPlainNameStops.find_from(at));
    return std::string_view(start, at);
  };
  tag_.name = take_name();
  tag_.attributes.clear();
  while (*at == ' ') {
    ++at;
    const std::string_view name = take_name();
    if (name.empty()) continue;
    std::string_view value;
    if (at[0] == '=' && at[1] == '"') {
      value = {at + 2, find_value_stop(at + 2, '"')};
      if (*value.end() != '"') return false;
      at = value.end() + 1;
    }
    tag_.attributes.push_back({name, value});
  }
  tag_.self_closing = *at == '/';
  if (tag_.self_closing) ++at;
  const size_t size = at + 1 - in_.coming();
  if (*at != '>' || size > limits_.value_bytes) return false;
  in_.skip(size);
  return true;
}

bool HtmlTokenizer::read_tag() {
  tag_texts_.clear();
  tag_.attributes.clear();
  tag_.self_closing = false;
  in_.skip(tag_.is_end ? 2 : 1);
  tag_.name = read_name(kTagNameStops);
  for (;;) {
    skip_space();
    const int c = in_.peek();
    if (c == kEnd) return false;
    if (c == '>' || c == '/') {
      in_.skip(1);
      if (c == '>') return true;
      tag_.self_closing = in_.peek() == '>';
      continue;
    }
    HtmlTag::Attribute& attribute = tag_.attributes.emplace_back();
    attribute.name = read_name(kAttributeNameStops);
    skip_space();
    if (in_.peek() != '=') continue;
    in_.skip(1);
    skip_space();
    attribute.value = read_attribute_value();
  }
}

std::string_view HtmlTokenizer::read_name(const Stops& stops) {
  std::string& name = tag_texts_.emplace_back();
  if (in_.peek() == '=') name += static_cast<char>(in_.take());
  for (;;) {
    append_run(name, stops);
    const int c = in_.peek();
    if (c == '\0') {
      name += kReplacementCharacter;
      in_.skip(1);
    } else if (c == kEnd || stops.at[c]) {
      break;
    }
  }
  for (char& c : name) c = to_lower(c);
  return name;
}

std::string_view HtmlTokenizer::read_attribute_value() {
  std::string& value = tag_texts_.emplace_back();
  const bool quoted = in_.peek() == '"' || in_.peek() == '\'';
  const int quote = quoted ? in_.take() : kEnd;
  for (;;) {
    append_run(value, quoted ? kQuotedStops : kUnquotedStops);
    if (!quoted && (is_html_space(in_.peek()) || in_.peek() == '>')) return value;
    const int c = in_.take();
    if (c == quote || c == kEnd) return value;
    if (c == '&') {
      in_.take_reference(value, true);
    } else if (c == '\0') {
      value += kReplacementCharacter;
    } else {
      value += static_cast<char>(c);
    }
  }
}

void HtmlTokenizer::drop_repeated_attributes() {
  constexpr size_t kMostComparedInPairs = 16;
  std::vector<HtmlTag::Attribute>& all = tag_.attributes;
  tag_.repeated_attributes = 0;
  if (all.size() < 2) return;
  std::set<std::string_view> seen;
  auto kept = all.begin();
  for (auto next = all.begin(); next != all.end(); ++next) {
    const bool repeated =
        all.size() > kMostComparedInPairs
            ? !seen.insert(next->name).second
            : std::any_of(all.begin(), kept, [&](const auto& other) { return other.name == next->name; });
    if (repeated) continue;
    *kept++ = *next;
  }
  tag_.repeated_attributes = all.end() - kept;
  all.erase(kept, all.end());
}

void HtmlTokenizer::read_raw_text(Content content) {
  const bool ends = content != Content::PlainText;
  const std::string name(tag_.name);
  for (pass_run(kTextStops); in_.peek() != kEnd && !(ends && tag_comes("</", name)); pass_run(kTextStops)) {
    if (content == Content::TextWithReferences && in_.peek() == '&') {
      pass_reference();
    } else {
      pass_character(true);
    }
  }
}

// Inside "<!--", a "<script>" makes the next "</script>" part of the text.
void HtmlTokenizer::read_script() {
  enum { Plain, Escaped, DoubleEscaped } state = Plain;
  for (pass_run(kScriptStops); in_.peek() != kEnd; pass_run(kScriptStops)) {
    if (tag_comes("</", "script")) {
      if (state != DoubleEscaped) return;
      state = Escaped;
    } else if (state == Plain) {
      if (in_.comes("<!--")) state = Escaped;
    } else if (in_.comes("-->")) {
      state = Plain;
    } else if (tag_comes("<", "script")) {
      state = DoubleEscaped;
    }
    pass_character(true);
  }
}

bool HtmlTokenizer::tag_comes(std::string_view opening, std::string_view name) {
  if (!in_.comes(opening) || !in_.comes(name, opening.size())) return false;
  const int after = in_.peek(opening.size() + name.size());
  return is_html_space(after) || after == '/' || after == '>';
}

void HtmlTokenizer::skip_space() {
  while (is_html_space(in_.peek())) in_.take();
}

void HtmlTokenizer::pass_run(const Stops& stops) {
  const std::string_view run = in_.take_run(stops);
  if (!run.empty()) handler_.on_text(run, in_.line());
}

void HtmlTokenizer::pass_character(bool replace_null) {
  const uint64_t line = in_.line();
  const char c = static_cast<char>(in_.take());
  handler_.on_text(c == '\0' && replace_null ? kReplacementCharacter : std::string_view(&c, 1), line);
}

void HtmlTokenizer::pass_reference() {
  in_.skip(1);
  piece_.clear();
  in_.take_reference(piece_, false);
  handler_.on_text(piece_, in_.line());
}

void HtmlTokenizer::append_run(std::string& to, const Stops& stops) {
  to += in_.take_run(stops);
  if (to.size() > limits_.value_bytes) throw InputError{limits_.too_long(), tag_.line};
}

}  // namespace nwp::runtime
