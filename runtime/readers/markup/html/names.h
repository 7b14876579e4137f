#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>

// Elements' names as numbers, so that `is<"td th">(name)` is one look-up in a table made at compile time.
namespace nwp::runtime::html {

using Name = uint32_t;

// The names that tree construction tells apart. Those with "#", which no tag has, stand for kinds of element.
inline constexpr std::string_view kKnownWords =
    "#other #foreign #math-text #holds-html #annotation a address annotation-xml applet area article aside b base "
    "basefont bgsound big blockquote body br button caption center code col colgroup dd desc details dialog dir div dl "
    "dt em embed fieldset figcaption figure font footer foreignobject form frame frameset h1 h2 h3 h4 h5 h6 head "
    "header "
    "hgroup hr html i iframe image img input keygen li link listing main malignmark marquee math menu meta mglyph mi "
    "mn "
    "mo ms mtext nav nobr noembed noframes noscript object ol optgroup option p param plaintext pre rb rp rt rtc ruby "
    "s "
    "script search section select small source span strike strong style sub summary sup svg table tbody td template "
    "textarea tfoot th thead title tr track tt u ul var wbr xmp";
inline constexpr Name kKnownCount = std::ranges::count(kKnownWords, ' ') + 1;

constexpr std::string_view take_word(std::string_view& words) {
  const std::string_view word = words.substr(0, words.find(' '));
  words.remove_prefix(std::min(word.size() + 1, words.size()));
  return word;
}

inline constexpr auto kKnownNames = [] {
  std::array<std::string_view, kKnownCount> names;
  std::string_view words = kKnownWords;
  for (std::string_view& name : names) name = take_word(words);
  return names;
}();

// A word that is not known does not compile.
consteval Name known(std::string_view word) {
  Name name = 0;
  while (kKnownNames.at(name) != word) ++name;
  return name;
}

template <size_t size>
struct Words {
  char text[size];
  consteval Words(const char (&words)[size]) { std::copy_n(words, size, text); }
};

using NameSet = std::array<bool, kKnownCount>;

consteval NameSet set_of(std::string_view words) {
  NameSet set = {};
  while (!words.empty()) set[known(take_word(words))] = true;
  return set;
}

template <Words words>
bool is(Name name) {
  if constexpr (std::string_view(words.text).find(' ') == std::string_view::npos) {
    return name == known(words.text);
  } else {
    static constexpr NameSet kSet = set_of(words.text);
    return name < kKnownCount && kSet[name];
  }
}

inline bool is_heading(Name name) { return is<"h1 h2 h3 h4 h5 h6">(name); }

inline bool is_formatting(Name name) { return is<"a b big code em font i nobr s small strike strong tt u">(name); }

// An end tag does not close the elements around one of these, unless a rule says so.
inline bool is_special(Name name) {
  return is<
      "address applet area article aside base basefont bgsound blockquote body br button caption center col "
      "colgroup dd details dir div dl dt embed fieldset figcaption figure footer form frame frameset h1 h2 h3 h4 "
      "h5 h6 head header hgroup hr html iframe img input keygen li link listing main marquee menu meta nav "
      "noembed noframes noscript object ol p param plaintext pre script search section select source style "
      "summary table tbody td template textarea tfoot th thead title tr track ul wbr xmp "
      "#math-text #holds-html #annotation">(name);
}

// Its start tag closes SVG and MathML.
inline bool leaves_foreign_content(Name name) {
  return is<
      "b big blockquote body br center code dd div dl dt em embed h1 h2 h3 h4 h5 h6 head hr i img li listing "
      "menu meta nobr ol p pre ruby s small span strike strong sub sup table tt u ul var">(name);
}

// "#other" for any other.
Name known_name(std::string_view text);

// The names of one page. Those that are not known are numbered after those that are.
class Names {
 public:
  // `spelt` is not empty.
  Name of(std::string_view spelt);
  std::string_view text(Name name) const {
    return name < kKnownCount ? kKnownNames[name] : others_[name - kKnownCount];
  }

 private:
  Name find_or_add(std::string_view text);

  std::array<Name, 64> recent_ = {};  // by a hash that costs next to nothing
  std::deque<std::string> others_;
  std::unordered_map<std::string_view, Name> numbers_;
};

// The tokenizer gives names in lower case. These restore the capitals that some have in SVG.
std::string_view svg_element_spelling(std::string_view name);
std::string_view svg_attribute_spelling(std::string_view name);

}  // namespace nwp::runtime::html
