// A parser for XML whose DTD declares nothing. It works in place, and passes over text, names and values 16 bytes at a
// time.
//
// Text and CDATA stream through. Any other token is taken whole: its function returns the token's end, or null if it
// met the zero byte that ends the window. It is then tried again from its start, with more bytes. So in `<a b="1`, the
// element starts only at the second try, and a function must change nothing before it has seen its token's last byte.
#include <algorithm>

#include "runtime/readers/markup/characters.h"
#include "runtime/readers/markup/runs.h"
#include "runtime/readers/markup/xml/faults.h"
#include "runtime/readers/markup/xml/parsers.h"

namespace nwp::runtime::xml {
namespace {

class Scanner {
 public:
  Scanner(ByteSource& text, const Prolog& prolog, const ReadOptions& options, Elements& elements)
      : window_(text, options.window_bytes),
        limits_(options.limits),
        elements_(elements),
        has_outer_dtd_(prolog.has_outer_dtd),
        at_(window_.end()),
        line_(prolog.lines + 1),
        line_start_(-prolog.last_line_bytes) {}

  void run() {
    refill();
    take_token<&Scanner::start_tag>();
    while (elements_.depth() > 0) {
      pass_text(find_text_end());
      if (*at_ == '<') [[likely]] {
        take_token<&Scanner::markup>();
      } else if (*at_ == '&') {
        take_token<&Scanner::reference_in_text>();
      } else if (*at_ == ']') {
        if (comes("]]>")) refuse_character(at_ + 2);
        pass_text({at_ + 1, line_});
      } else if (!refill()) {
        refuse(at_, elements_.early_end());
      }
    }
    read_after_root();
  }

 private:
  struct Position {
    const char* at;
    uint64_t line;
  };
  using Token = const char* (Scanner::*)();

  template <Token token>
  [[gnu::always_inline]] void take_token() {
    for (;; refill_for_token()) {
      token_line_ = line_;
      if (const char* end = (this->*token)()) [[likely]] {
        at_ = end;
        line_ = token_line_;
        return;
      }
    }
  }

  Position find_text_end() const {
    Position end = {at_, line_};
    end.at = find_counting_lines<'<', '&', ']'>(at_, end.line);
    return end;
  }

  [[gnu::always_inline]] void pass_text(Position end) {
    elements_.document().add_text({at_, end.at}, [this] { return line_; });
    at_ = end.at;
    line_ = end.line;
  }

  void read_after_root() {
    for (;;) {
      for (; is_space(*at_); ++at_) line_ += *at_ == '\n' ? 1 : 0;
      if (*at_ == '\0') {
        if (!refill()) return;
      } else if (comes("<?") || comes("<!--")) {
        take_token<&Scanner::markup>();
      } else {
        refuse(at_, kOutsideRoot);
      }
    }
  }

  [[gnu::always_inline]] const char* markup() {
    if (at_[1] == '/') return end_tag();
    if (at_[1] == '?') return instruction();
    if (at_[1] != '!') return start_tag();
    return at_[2] == '[' ? cdata() : comment();
  }

  const char* start_tag() {
    QualifiedName name;
    const char* at = take_name(at_ + 1, name);
    if (at == nullptr) return nullptr;
    attributes_.clear();
    undecoded_.clear();
    while (is_space(*at)) {
      at = skip_space(at);
      if (*at == '>' || *at == '/') break;
      at = take_attribute(at);
      if (at == nullptr) return nullptr;
    }
    const bool is_empty = *at == '/';
    if (is_empty) ++at;
    if (*at != '>') return stop_at(at);
    const size_t size = ++at - at_;
    if (!undecoded_.empty()) decode_values(size);
    elements_.start(name, attributes_, size, line_);
    if (is_empty) elements_.end(token_line_);
    return at;
  }

  const char* take_attribute(const char* at) {
    TagAttribute& attribute = attributes_.emplace_back();
    at = take_name(at, attribute.name);
    if (at == nullptr) return nullptr;
    at = skip_space(at);
    if (*at != '=') return stop_at(at);
    at = skip_space(at + 1);
    const char quote = *at;
    if (quote != '"' && quote != '\'') return stop_at(at);
    const char* const value = at + 1;
    at = find_value_stop(value, quote);
    if (*at != quote) undecoded_.push_back(attributes_.size() - 1);
    for (; *at != quote; at = find_value_stop(at, quote)) {
      at = *at == '&' ? take_reference(at) : is_space(*at) ? skip_space(at) : stop_at(at);
      if (at == nullptr) return nullptr;
    }
    attribute.value = {value, at};
    return at + 1;
  }

  void decode_values(size_t tag_bytes) {
    decoded_.resize(std::max(decoded_.size(), undecoded_.size()));
    auto spare = decoded_.begin();
    for (const size_t index : undecoded_) {
      auto& [name, value] = attributes_[index];
      if (!elements_.reads_value(name, tag_bytes)) continue;
      std::string& text = *spare++;
      text.clear();
      for (const char* at = value.begin(); at != value.end();) {
        if (*at == '&') {
          at = take_reference(at);
          text += referred_;
        } else {
          text += is_space(*at) ? ' ' : *at;
          ++at;
        }
      }
      value = text;
    }
  }

  [[gnu::always_inline]] const char* end_tag() {
    const std::string_view open = elements_.innermost_name();
    if (!starts_with_padded(at_ + 2, open) || at_[2 + open.size()] != '>') return unusual_end_tag();
    elements_.end(line_);
    return at_ + 3 + open.size();
  }

  const char* unusual_end_tag() {
    QualifiedName name;
    const char* at = take_name(at_ + 2, name);
    if (at == nullptr) return nullptr;
    at = skip_space(at);
    if (*at != '>') return stop_at(at);
    if (name.text != elements_.innermost_name()) refuse(at_ + 2, elements_.wrong_end_tag(name.text));
    elements_.end(line_);
    return at + 1;
  }

  const char* comment() {
    const char* at = take_word(at_, "<!--");
    if (at == nullptr) return nullptr;
    for (;; ++at) {
      at = find_counting_lines<'-'>(at, token_line_);
      if (*at == '\0') return nullptr;
      if (at[1] == '-') return take_word(at, "-->");
    }
  }

  const char* instruction() {
    QualifiedName target;
    const char* at = take_name(at_ + 2, target);
    if (at == nullptr || *at == '\0') return nullptr;
    if (equals_ignoring_case(target.text, "xml")) refuse(at_, kMisplacedDeclaration);
    if (target.local_at != 0) refuse(at_, misplaced_colon(target.text));
    if (!is_space(*at)) return take_word(at, "?>");
    for (;; ++at) {
      at = find_counting_lines<'?'>(at, token_line_);
      if (*at == '\0') return nullptr;
      if (at[1] == '>') return at + 2;
    }
  }

  // It does move on, but only once it is sure not to be tried again.
  const char* cdata() {
    const char* inside = take_word(at_, "<![CDATA[");
    if (inside == nullptr) return nullptr;
    for (at_ = inside; !comes("]]>");) {
      if (*at_ == '\0') refuse(at_, kCutOffInMarkup);
      Position end = {at_, line_};
      end.at = find_counting_lines<']'>(*at_ == ']' ? at_ + 1 : at_, end.line);
      pass_text(end);
    }
    token_line_ = line_;
    return at_ + 3;
  }

  const char* reference_in_text() {
    const char* end = take_reference(at_);
    if (end != nullptr) elements_.document().add_text(referred_, [this] { return line_; });
    return end;
  }

  // Sets `referred_`.
  const char* take_reference(const char* start) {
    if (start[1] == '#') return take_numbered_reference(start);
    QualifiedName name;
    const char* at = take_name(start + 1, name);
    if (at == nullptr) return nullptr;
    if (*at != ';') return stop_at(at);
    referred_ = predefined_entity(name.text);
    if (!referred_.empty()) return at + 1;
    const NamedMatch match = has_outer_dtd_ ? match_named_character({start + 1, at + 1}) : NamedMatch{};
    if (match.size != name.text.size() + 1) refuse(start, undeclared_entity(name.text));
    referred_ = match.text;
    return at + 1;
  }

  const char* take_numbered_reference(const char* start) {
    const uint32_t base = start[2] == 'x' ? 16 : 10;
    const char* const digits = start + (base == 16 ? 3 : 2);
    const char* at = digits;
    uint32_t code = 0;
    for (; static_cast<uint32_t>(hex_value(*at)) < base; ++at)
      code = std::min<uint32_t>(code * base + hex_value(*at), 0x110000);
    if (at == digits || *at != ';') return stop_at(at);
    if (!is_character(code)) refuse(start, forbidden_reference({start, at}));
    character_.clear();
    append_utf8(character_, code);
    referred_ = character_;
    return at + 1;
  }

  [[gnu::always_inline]] const char* take_name(const char* start, QualifiedName& name) const {
    if (!is_letter(*start) && name_start_size(start) == 0) return stop_at(start);
    const char* at = skip_plain_name_bytes(start);
    while (*at == ':' || (*at & 0x80) != 0) {
      const size_t size = *at == ':' ? 1 : name_character_size(at);
      if (size == 0) break;
      if (*at == ':') name.local_at = at + 1 - start;
      at = skip_plain_name_bytes(at + size);
    }
    name.text = {start, at};
    return at;
  }

  const char* take_word(const char* at, std::string_view word) const {
    const auto [missing, end] = std::mismatch(word.begin(), word.end(), at);
    return missing == word.end() ? end : stop_at(end);
  }

  const char* skip_space(const char* at) {
    for (; is_space(*at); ++at) token_line_ += *at == '\n' ? 1 : 0;
    return at;
  }

  // Waits for no more bytes than it takes to tell.
  bool comes(std::string_view word) {
    for (size_t ahead = 0; ahead < word.size(); ++ahead) {
      if ((at_[ahead] == '\0' && !refill()) || at_[ahead] != word[ahead]) return false;
    }
    return true;
  }

  // Keeps the bytes from `at_`. Returns false at the end of the text.
  bool refill() {
    const uint64_t here = window_.offset_of(at_);
    line_start_ = line_start_before(at_);
    searched_ = here;
    try {
      const bool grew = window_.extend(here);
      at_ = window_.at(here);
      return grew;
    } catch (InputError& error) {
      at_ = window_.at(here);
      locate(window_.end(), error);
      throw;
    }
  }

  [[gnu::noinline]] void refill_for_token() {
    const auto size = [this] { return static_cast<size_t>(window_.end() - at_); };
    const size_t tried = size();
    if (tried > most_token_bytes(limits_)) refuse(at_, limits_.too_long("a tag or comment"));
    if (!refill()) refuse(at_, kCutOffInMarkup);
    for (bool grew = true; grew && tried > kPromptTokenBytes && size() < 2 * tried;) grew = refill();
  }

  uint64_t line_start_before(const char* at) const {
    const char* from = window_.at(searched_);
    const void* line_feed = memrchr(from, '\n', at - from);
    return line_feed != nullptr ? window_.offset_of(static_cast<const char*>(line_feed)) + 1 : line_start_;
  }

  void locate(const char* at, InputError& error) const {
    error.line = line_ + std::count(at_, at, '\n');
    error.column = window_.offset_of(at) - line_start_before(at) + 1;
  }

  // For a byte that cannot continue its token.
  [[gnu::noinline]] const char* stop_at(const char* at) const {
    if (*at != '\0') refuse_character(at);
    return nullptr;
  }

  [[noreturn]] void refuse_character(const char* at) const {
    refuse(at, unexpected_character({at_, window_.end()}, at - at_));
  }

  [[noreturn]] void refuse(const char* at, std::string_view cause) const {
    InputError error = {std::string(cause)};
    locate(at, error);
    throw std::move(error);
  }

  Window window_;
  const Limits& limits_;
  Elements& elements_;
  bool has_outer_dtd_;
  const char* at_;
  uint64_t line_;            // of `at_`
  uint64_t token_line_ = 0;  // of the byte that the token at hand has reached
  uint64_t searched_ = 0;
  uint64_t line_start_;  // the offset at which the line of the offset `searched_` starts
  std::vector<TagAttribute> attributes_;
  std::vector<size_t> undecoded_;  // those whose values have references, tabs or line feeds
  std::vector<std::string> decoded_;
  std::string_view referred_;
  std::string character_;
};

}  // namespace

void scan(ByteSource& text, const Prolog& prolog, const ReadOptions& options, Elements& elements) {
  Scanner(text, prolog, options, elements).run();
}

}  // namespace nwp::runtime::xml
