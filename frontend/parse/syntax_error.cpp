#include "frontend/parse/syntax_error.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "frontend/parse/parse.h"
#include "frontend/source.h"
#include "frontend/suggest.h"

namespace nwp::frontend {
namespace {

using Words = std::vector<std::string_view>;

const Words& item_words() {
  static const Words words{"field", "let", "property", "automaton", "assume", "assert", "import", "input", "test"};
  return words;
}

const Words& axis_words() {
  static const Words words{"node",       "nodes",       "root",   "roots",    "child",    "children",
                           "descendant", "descendants", "parent", "ancestor", "ancestors"};
  return words;
}

bool contains(const Words& words, std::string_view word) { return std::ranges::find(words, word) != words.end(); }

// Spellings that other languages put into people's fingers.
struct Habit {
  std::string_view written;
  std::string_view meant;
};
constexpr std::array<Habit, 8> kHabits{{
    {"&&", "and"},
    {"||", "or"},
    {"===", "=="},
    {"=>", "implies"},
    {"=~", "matches"},
    {"<>", "!="},
    {"//", "#"},
    {"!", "not "},
}};

class Explainer {
 public:
  Explainer(const SyntaxFailure& failure, size_t first, const CodeTokens& code)
      : failure_(failure), first_(first), code_(code), at_(failure.token), found_(code.text(at_)) {}

  ir::Diagnostic explain() const {
    if (auto diagnostic = foreign_operator()) return *diagnostic;
    if (code_.is(at_, Token::Kind::Invalid)) return invalid_token();
    if (found_ == "=" && !expects("=") && after_value()) {
      return {.span = code_.span(at_), .message = "`=` defines a name; to compare, write `==`", .replacement = "=="};
    }
    if (const std::string advice = cut_short() ? "" : advice_on_wording(); !advice.empty()) {
      return error_at(code_.span(at_), unexpected(), advice);
    }
    if (failure_.item) return after_item();
    if (code_.is(at_, Token::Kind::Reserved) && failure_.name && !cut_short() && !expects("(")) {
      return error_at(
          code_.span(at_), fmt::format("`{}` is a reserved word and cannot be a name", found_),
          code_.text(first_) == "field" ? fmt::format("Give the field another name and add: from \"{}\"", found_) : "");
    }
    if (auto diagnostic = misspelt_keyword_before()) return *diagnostic;
    return mismatch();
  }

 private:
  bool expects(std::string_view literal) const { return contains(failure_.literals, literal); }
  bool after_value() const { return at_ > first_ && !code_.is(at_ - 1, Token::Kind::Punctuation); }

  // The item stops before it is complete, so the fault is at its end and not in what follows.
  bool cut_short() const {
    return at_ > first_ && (at_ == code_.size() || (code_.starts_line(at_) && code_.starts_item(at_)));
  }

  std::optional<ir::Diagnostic> foreign_operator() const {
    for (size_t start = at_ > first_ ? at_ - 1 : at_; start <= at_ && at_ < code_.size(); ++start) {
      const uint32_t begin = code_.span(start).begin;
      for (const auto& [written, meant] : kHabits) {
        const uint32_t end = begin + written.size();
        if (end < code_.span(at_).end || !code_.source.substr(begin).starts_with(written)) continue;
        return ir::Diagnostic{
            .span = {code_.file, begin, end},
            .message = fmt::format("there is no `{}` here; write `{}`", written, meant.substr(0, meant.find(' '))),
            .replacement = std::string(meant)};
      }
    }
    return std::nullopt;
  }

  ir::Diagnostic invalid_token() const {
    const Span span = code_.span(at_);
    if (found_.starts_with('"') || found_.starts_with("r\"")) {
      return error_at(span, "this string is not closed before the end of the line");
    }
    if (contains({"'", "`", "“", "”", "‘", "’"}, found_)) {
      return error_at(span, "a string goes between plain double quotes, as in \"text\"");
    }
    if (found_ == ";") return {.span = span, .message = "an item needs no `;` at its end", .replacement = ""};
    const auto code = static_cast<uint32_t>(first_character(found_).code);
    return error_at(span, fmt::format("the character `{}` (U+{:04X}) has no meaning here", found_, code));
  }

  ir::Diagnostic after_item() const {
    const Span span = code_.span(at_);
    if (code_.starts_line(at_) && nearest(found_, item_words())) {
      return with_suggestion(error_at(span, fmt::format("no item starts with `{}`", found_)), found_, item_words());
    }
    if (auto diagnostic = misspelt_keyword_before()) return *diagnostic;
    if (contains({")", "]", "}"}, found_)) return error_at(span, fmt::format("this `{}` closes nothing", found_));
    if (code_.starts_line(at_)) {
      return error_at(span, fmt::format("expected a new item, found {}", described()),
                      fmt::format("An item starts with {}.", list_of_words(item_words())));
    }
    return with_operator_suggestion(error_at(span, unexpected()));
  }

  // Phrases that read well, but that the language words differently.
  std::string advice_on_wording() const {
    if (at_ == first_ || !contains({"let", "property", "assume", "assert"}, code_.text(first_))) return {};
    const std::string_view before = code_.text(at_ - 1);
    const std::string_view after = code_.text(at_ + 1);
    const bool after_name = code_.is(at_ - 1, Token::Kind::Name);
    if (code_.is(at_ - 1, Token::Kind::Number) && contains({"ns", "us", "µs", "μs", "ms", "s"}, found_)) {
      return "A duration is one word that ends in ns, us, ms or s, as in 250us.";
    }
    if (found_ == "not" && contains({"in", "matches", "contains", "starts", "ends"}, after)) {
      return "`not` goes before the whole test, as in: not x in [1, 2]";
    }
    if (after_name && found_ == "is") return "Compare a field with `==`, and test its presence with `has`.";
    if (before == "is" && (found_ == "not" || found_ == "return")) {
      return "The tests are `is call`, `is event` and `has return`, and `not` goes before them.";
    }
    if (before == "has" && contains(axis_words(), found_)) return fmt::format("Write `some {}`.", found_);
    if (expects("ancestor") && contains({"sibling", "siblings", "next", "previous"}, found_)) {
      return "The sibling axes are `later sibling` and `earlier sibling`.";
    }
    if (found_ == "->" && before != "=") return "One formula `implies` another.";
    return {};
  }

  // In `evry node`, the parser takes the first word for a name and stops at the second.
  std::optional<ir::Diagnostic> misspelt_keyword_before() const {
    if (at_ == first_ || cut_short() || !code_.is(at_ - 1, Token::Kind::Name)) return std::nullopt;
    const Words& axes = axis_words();
    const std::string_view word = code_.text(at_ - 1);
    const Span span = code_.span(at_ - 1);
    if (contains(axes, found_) || found_ == "later" || found_ == "earlier") {
      const Words quantifiers{"some", "no", "every"};
      return with_suggestion(
          error_at(span, fmt::format("expected {} before `{}`, found `{}`", list_of_words(quantifiers), found_, word)),
          word, quantifiers);
    }
    if (found_ == "match" && !nearest(word, axes)) {
      return ir::Diagnostic{.span = code_.span(at_),
                            .message = "`match` follows a selection; to test a string, write `matches`",
                            .replacement = "matches"};
    }
    if ((found_ == "match" || found_ == "[") && nearest(word, axes)) {
      return with_suggestion(error_at(span, fmt::format("`{}` is not an axis", word)), word, axes);
    }
    return std::nullopt;
  }

  ir::Diagnostic mismatch() const {
    const std::string_view before = at_ > first_ ? code_.text(at_ - 1) : "";
    const std::string wanted = expectation();
    if (cut_short()) {
      const uint32_t end = code_.span(at_ - 1).end;
      const std::string message = wanted.empty() ? fmt::format("something is missing after `{}`", before)
                                                 : fmt::format("expected {} after `{}`", wanted, before);
      return error_at({code_.file, end, end}, message, advice());
    }
    ir::Diagnostic diagnostic =
        error_at(code_.span(at_),
                 wanted.empty() ? unexpected() : fmt::format("expected {}, found {}", wanted, described()), advice());
    if (!code_.is(at_, Token::Kind::Name) && !code_.is(at_, Token::Kind::Reserved)) return diagnostic;
    if (nearest(found_, failure_.literals)) return with_suggestion(std::move(diagnostic), found_, failure_.literals);
    // An operator can only be meant where a formula may go on.
    const bool in_formula = wanted.empty() || expects(")") || expects("]") || expects("}");
    return in_formula ? with_operator_suggestion(std::move(diagnostic)) : diagnostic;
  }

  ir::Diagnostic with_operator_suggestion(ir::Diagnostic diagnostic) const {
    return with_suggestion(
        std::move(diagnostic), found_,
        {"and", "or", "implies", "iff", "in", "matches", "contains", "starts with", "ends with", "from", "with"});
  }

  std::string expectation() const {
    if (expects("some")) return "a formula or a value";
    if (expects("ancestor")) return "an axis, such as `node` or `child`";
    if (expects("_") || (at_ > first_ + 1 && code_.text(at_ - 2) == "match")) return "a pattern";
    std::vector<std::string> parts;
    if (failure_.name) parts.emplace_back("a name");
    if (failure_.number) parts.emplace_back("a number");
    if (failure_.string) parts.emplace_back("a string");
    for (const std::string_view literal : failure_.literals) parts.push_back(fmt::format("`{}`", literal));
    std::string list;
    for (size_t at = 0; at < parts.size(); ++at)
      list += (at == 0 ? "" : at + 1 == parts.size() ? " or " : ", ") + parts[at];
    return list;
  }

  std::string advice() const {
    if (expects("{") && (failure_.literals.size() == 1 || expects("as")) && code_.text(first_) != "automaton" &&
        code_.text(first_) != "test") {
      return "`every`, `as` and `value` take a body, as in: every node[\"a\"] { some child }";
    }
    if (failure_.literals == Words{"of"}) return "It reads: every value v of FIELD { ... }";
    if (expects("push") || expects("pop")) return "A call pushes a stack symbol, and a return pops one or `empty`.";
    if (!cut_short() && found_ != "]" && found_ != "}" && in_pattern()) {
      return "A pattern joins nodes with `,` and `|`. A node is a string, a name, `_` or a formula in brackets.";
    }
    const std::optional<size_t> bracket = open_bracket(at_);
    if (!bracket || !(expects(")") || expects("]") || expects("}"))) return {};
    const std::string_view before = code_.source.substr(0, code_.span(*bracket).begin);
    return fmt::format("The `{}` on line {} is still open.", code_.text(*bracket),
                       std::ranges::count(before, '\n') + 1);
  }

  // The innermost bracket that is open at a token.
  std::optional<size_t> open_bracket(size_t token) const {
    size_t closed = 0;
    for (size_t index = token; index-- > first_;) {
      const std::string_view text = code_.text(index);
      if (text == ")" || text == "]" || text == "}") ++closed;
      if ((text == "(" || text == "[" || text == "{") && closed-- == 0) return index;
    }
    return std::nullopt;
  }

  bool in_pattern() const {
    for (auto at = open_bracket(at_); at && *at > first_ && code_.text(*at) == "("; at = open_bracket(*at)) {
      if (code_.text(*at - 1) == "match") return true;
      if (code_.is(*at - 1, Token::Kind::Name)) break;
    }
    return false;
  }

  std::string unexpected() const { return fmt::format("unexpected {} after `{}`", described(), code_.text(at_ - 1)); }

  std::string described() const {
    if (code_.is(at_, Token::Kind::String)) return "a string";
    return fmt::format("`{}`", found_);
  }

  const SyntaxFailure& failure_;
  size_t first_;
  const CodeTokens& code_;
  size_t at_;
  std::string_view found_;
};

}  // namespace

std::string_view CodeTokens::text(size_t index) const {
  const Span place = span(index);
  return source.substr(place.begin, place.end - place.begin);
}

Span CodeTokens::span(size_t index) const {
  if (index < size()) return {file, tokens[index].begin, tokens[index].end};
  const auto end = static_cast<uint32_t>(source.size());
  return {file, end, end};
}

bool CodeTokens::starts_line(size_t index) const {
  if (index == 0) return true;
  const uint32_t gap = span(index - 1).end;
  return source.substr(gap, span(index).begin - gap).find('\n') != std::string_view::npos;
}

bool CodeTokens::starts_item(size_t index) const {
  return text(index) == "test" ? is(index + 1, Token::Kind::String) : contains(item_words(), text(index));
}

ir::Diagnostic explain(const SyntaxFailure& failure, size_t first, const CodeTokens& code) {
  return Explainer(failure, first, code).explain();
}

}  // namespace nwp::frontend
