#include "runtime/readers/markup/tokenizer.h"

#include <algorithm>
#include <unordered_set>

#include "runtime/input/error.h"
#include "runtime/json/key_map.h"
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
constexpr Stops kQuotedStops("\"'&");
constexpr Stops kUnquotedStops(" \t\f>&");

bool is_void(std::string_view name) {
  static const KeyMap kNames = {"area", "base",  "basefont", "bgsound", "br",   "col",   "embed",  "frame", "hr",
                                "img",  "input", "keygen",   "link",    "meta", "param", "source", "track", "wbr"};
  return kNames.contains(name);
}

bool holds_raw_text(std::string_view name) {
  static const KeyMap kNames = {"script", "title",   "textarea", "style",    "xmp",
                                "iframe", "noembed", "noframes", "plaintext"};
  return kNames.contains(name);
}

bool leaves_foreign_content(std::string_view name) {
  static const KeyMap kNames = {"b",      "big",  "blockquote", "body",  "br",   "center", "code",    "dd",   "div",
                                "dl",     "dt",   "em",         "embed", "h1",   "h2",     "h3",      "h4",   "h5",
                                "h6",     "head", "hr",         "i",     "img",  "li",     "listing", "menu", "meta",
                                "nobr",   "ol",   "p",          "pre",   "ruby", "s",      "small",   "span", "strong",
                                "strike", "sub",  "sup",        "table", "tt",   "u",      "ul",      "var"};
  return kNames.contains(name);
}

bool is_html_space(int c) { return c == ' ' || c == '\n' || c == '\t' || c == '\f'; }
bool starts_name(int c) { return is_letter(static_cast<char>(c)); }

}  // namespace

bool HtmlTag::is_whole_element() const { return !is_end && (self_closing || is_void(name)); }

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
    return second == '?' || (is_end && in_.peek(2) != kEnd) ? skip_past_bracket() : pass_character(false);
  }
  if (!read_tag(is_end)) {
    cut_off_ = true;
    return;
  }
  drop_repeated_attributes();
  handler_.on_tag(tag_);
  follow_islands();
  if (is_end || tag_.foreign || tag_.self_closing || !holds_raw_text(tag_.name)) return;
  tag_.name == "script" ? read_script() : read_raw_text(tag_.name == "title" || tag_.name == "textarea");
}

void HtmlTokenizer::read_declaration() {
  in_.skip(2);
  if (in_.comes("--")) return skip_comment();
  constexpr std::string_view kCdata = "[CDATA[";
  size_t ahead = 0;
  if (in_foreign_content() &&
      std::all_of(kCdata.begin(), kCdata.end(), [&](char c) { return in_.peek(ahead++) == c; })) {
    in_.skip(kCdata.size());
    return read_cdata();
  }
  // A doctype, too, ends at the first bracket, even one in quotes.
  skip_past_bracket();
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

bool HtmlTokenizer::read_tag(bool is_end) {
  tag_.name.clear();
  tag_.attributes.clear();
  tag_.line = in_.line();
  tag_.is_end = is_end;
  tag_.self_closing = false;
  tag_.foreign = in_foreign_content();
  in_.skip(is_end ? 2 : 1);
  read_name(tag_.name, kTagNameStops);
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
    if (c == '=') attribute.name += static_cast<char>(in_.take());
    read_name(attribute.name, kAttributeNameStops);
    skip_space();
    if (in_.peek() != '=') continue;
    in_.skip(1);
    skip_space();
    read_attribute_value(attribute.value);
  }
}

void HtmlTokenizer::read_name(std::string& name, const Stops& stops) {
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
}

void HtmlTokenizer::read_attribute_value(std::string& value) {
  const bool quoted = in_.peek() == '"' || in_.peek() == '\'';
  const int quote = quoted ? in_.take() : kEnd;
  for (;;) {
    append_run(value, quoted ? kQuotedStops : kUnquotedStops);
    if (!quoted && (is_html_space(in_.peek()) || in_.peek() == '>')) return;
    const int c = in_.take();
    if (c == quote || c == kEnd) return;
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
  std::unordered_set<std::string> seen;
  auto kept = all.begin();
  for (auto next = all.begin(); next != all.end(); ++next) {
    const bool repeated =
        all.size() > kMostComparedInPairs
            ? !seen.insert(next->name).second
            : std::any_of(all.begin(), kept, [&](const auto& other) { return other.name == next->name; });
    if (repeated) continue;
    if (kept != next) *kept = std::move(*next);
    ++kept;
  }
  tag_.repeated_attributes = all.end() - kept;
  all.erase(kept, all.end());
}

void HtmlTokenizer::follow_islands() {
  const std::string_view name = tag_.name;
  if (in_foreign_content() && (tag_.is_end ? name == "p" || name == "br" : leaves_foreign_content(name))) {
    while (in_foreign_content()) islands_.pop_back();
  } else if (tag_.is_end) {
    // An end tag may leave out that of a `title` or the like inside it.
    if (islands_.size() > 1 && !islands_.back().foreign && islands_.end()[-2].name == name) islands_.pop_back();
    if (!islands_.empty() && islands_.back().name == name) islands_.pop_back();
  } else if (!tag_.self_closing) {
    const bool foreign = name == "svg" || name == "math";
    const std::string_view doors =
        in_foreign_content() && islands_.back().name == "svg" ? " foreignobject desc title " : " mi mo mn ms mtext ";
    if (foreign || (in_foreign_content() && is_listed(name, doors))) islands_.push_back({tag_.name, foreign});
    if (islands_.size() > limits_.depth) throw InputError{limits_.too_deep(), tag_.line};
  }
}

void HtmlTokenizer::read_raw_text(bool with_references) {
  const bool ends = tag_.name != "plaintext";
  for (pass_run(kTextStops); in_.peek() != kEnd && !(ends && tag_comes("</", tag_.name)); pass_run(kTextStops)) {
    if (with_references && in_.peek() == '&') {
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
