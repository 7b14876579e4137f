#include "frontend/parse/parse.h"

#include <NwpLexer.h>

#include <algorithm>
#include <cctype>

#include "frontend/limits.h"
#include "frontend/parse/tree_builder.h"
#include "frontend/source.h"

namespace nwp::frontend {
namespace {

using nwp_grammar::NwpLexer;
using nwp_grammar::NwpParser;

// Hands the lexer code points but counts in bytes, so that a token's indices are offsets into the text.
class Utf8Stream : public antlr4::CharStream {
 public:
  explicit Utf8Stream(std::string_view text) : text_(text) {}

  void consume() override { at_ += first_character(text_.substr(at_)).size; }
  // The lexer looks at the next character only.
  size_t LA(ssize_t /*ahead*/) override { return at_ < text_.size() ? first_character(text_.substr(at_)).code : EOF; }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  size_t index() override { return at_; }
  void seek(size_t index) override { at_ = index; }
  size_t size() override { return text_.size(); }
  std::string getSourceName() const override { return {}; }
  std::string toString() const override { return std::string(text_); }
  std::string getText(const antlr4::misc::Interval& range) override {
    return std::string(text_.substr(range.a, range.length()));
  }

 private:
  std::string_view text_;
  size_t at_ = 0;
};

// What the generated recognizers know of their tokens, indexed by token type.
struct Vocabulary {
  std::vector<std::string> spellings;
  std::vector<Token::Kind> kinds;
  std::vector<std::string_view> keywords;
  std::vector<std::string_view> reserved;

  Vocabulary() {
    const NwpParser parser(nullptr);
    const antlr4::atn::ATN& atn = parser.getATN();
    const antlr4::misc::IntervalSet& names = atn.nextTokens(atn.ruleToStartState[NwpParser::RuleName]);
    spellings.resize(atn.maxTokenType + 1);
    kinds.resize(atn.maxTokenType + 1, Token::Kind::Invalid);
    for (size_t type = 1; type <= atn.maxTokenType; ++type) {
      const std::string quoted = parser.getVocabulary().getLiteralName(type);
      if (quoted.empty()) continue;
      spellings[type] = quoted.substr(1, quoted.size() - 2);
      kinds[type] = Token::Kind::Punctuation;
      if (std::isalpha(quoted[1]) == 0) continue;
      kinds[type] = names.contains(type) ? Token::Kind::Name : Token::Kind::Reserved;
      keywords.emplace_back(spellings[type]);
      if (!names.contains(type)) reserved.emplace_back(spellings[type]);
    }
    kinds[NwpLexer::NAME] = Token::Kind::Name;
    kinds[NwpLexer::NUMBER] = Token::Kind::Number;
    kinds[NwpLexer::STRING] = Token::Kind::String;
    kinds[NwpLexer::COMMENT] = Token::Kind::Comment;
  }
};

const Vocabulary& vocabulary() {
  static const Vocabulary instance;
  return instance;
}

// Gives up on an item at its first error: guessing at a repair inside one brings more false errors than true ones.
class StopAtFirstError : public antlr4::DefaultErrorStrategy {
 public:
  void sync(antlr4::Parser* /*parser*/) override {}
  antlr4::Token* recoverInline(antlr4::Parser* parser) override { throw failure_at_next_token(*parser); }

  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& error) override {
    // Prediction looked ahead, so the parser's state does not tell what could stand at that token.
    if (error.getOffendingToken() != parser->getCurrentToken()) {
      throw SyntaxFailure{.token = error.getOffendingToken()->getTokenIndex()};
    }
    throw failure_at_next_token(*parser);
  }

 private:
  static SyntaxFailure failure_at_next_token(antlr4::Parser& parser) {
    const antlr4::misc::IntervalSet expected = parser.getExpectedTokens();
    SyntaxFailure failure{.token = parser.getCurrentToken()->getTokenIndex(),
                          .name = expected.contains(static_cast<size_t>(NwpLexer::NAME)),
                          .number = expected.contains(static_cast<size_t>(NwpLexer::NUMBER)),
                          .string = expected.contains(static_cast<size_t>(NwpLexer::STRING))};
    for (const ssize_t type : expected.toList()) {
      if (type <= 0 || vocabulary().spellings[type].empty()) continue;
      if (failure.name && vocabulary().kinds[type] == Token::Kind::Name) continue;
      failure.literals.emplace_back(vocabulary().spellings[type]);
    }
    return failure;
  }
};

// Parses one item at a time, and refuses to recurse without bound.
class ItemParser : public NwpParser {
 public:
  ItemParser(antlr4::TokenStream& tokens, const CodeTokens& code) : NwpParser(&tokens), code_(code) {
    removeErrorListeners();
    setErrorHandler(std::make_shared<StopAtFirstError>());
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(antlr4::atn::PredictionMode::SLL);
  }

  // Frees the tree of the item before.
  ItemContext* item_at(size_t token) {
    reset();
    setState(antlr4::atn::ATNState::INVALID_STATE_NUMBER);
    getTokenStream()->seek(token);
    return item();
  }

  void enterRule(antlr4::ParserRuleContext* context, size_t state, size_t rule) override {
    if (rule == RuleStep || rule == RulePatternGroup) check_depth(context);
    NwpParser::enterRule(context, state, rule);
  }

  using NwpParser::enterRecursionRule;
  void enterRecursionRule(antlr4::ParserRuleContext* context, size_t state, size_t rule, int precedence) override {
    check_depth(context);
    NwpParser::enterRecursionRule(context, state, rule, precedence);
  }

 private:
  void check_depth(antlr4::ParserRuleContext* context) {
    uint32_t depth = 0;
    for (antlr4::tree::ParseTree* above = context; above != nullptr; above = above->parent) {
      const size_t rule = static_cast<antlr4::RuleContext*>(above)->getRuleIndex();
      if (rule == RuleExpression || rule == RuleStep || rule == RulePatternGroup) ++depth;
    }
    if (depth > limits::kWrittenDepth) throw too_deep(code_.span(getCurrentToken()->getTokenIndex()));
  }

  const CodeTokens& code_;
};

class FileParser {
 public:
  FileParser(std::string_view text, uint32_t file, Diagnostics& diagnostics)
      : code_{.source = text, .file = file}, diagnostics_(diagnostics) {}

  FileSyntax parse() {
    Utf8Stream characters(code_.source);
    NwpLexer lexer(&characters);
    antlr4::ListTokenSource source(read_tokens(lexer));
    antlr4::BufferedTokenStream tokens(&source);
    tokens.fill();
    ItemParser parser(tokens, code_);

    const size_t known = diagnostics_.size();
    for (size_t first = 0; first < code_.size() && diagnostics_.size() - known <= limits::kDiagnostics;) {
      first = read_item(parser, first);
    }
    tree_.well_formed = diagnostics_.size() == known;
    return std::move(tree_);
  }

 private:
  // The parser gets no comments, so its token indices are those of `code_`.
  std::vector<std::unique_ptr<antlr4::Token>> read_tokens(NwpLexer& lexer) {
    std::vector<std::unique_ptr<antlr4::Token>> tokens;
    for (tokens.push_back(lexer.nextToken()); tokens.back()->getType() != antlr4::Token::EOF;
         tokens.push_back(lexer.nextToken())) {
      const Token token{vocabulary().kinds[tokens.back()->getType()],
                        static_cast<uint32_t>(tokens.back()->getStartIndex()),
                        static_cast<uint32_t>(tokens.back()->getStopIndex() + 1)};
      tree_.tokens.push_back(token);
      if (token.kind == Token::Kind::Comment) {
        tokens.pop_back();
      } else {
        code_.tokens.push_back(token);
      }
    }
    return tokens;
  }

  // Returns the token at which the next item starts.
  size_t read_item(ItemParser& parser, size_t first) {
    size_t stopped = first;
    try {
      if (!code_.starts_item(first) && code_.text(first) != "test") throw SyntaxFailure{.token = first, .item = true};
      NwpParser::ItemContext* context = parser.item_at(first);
      stopped = parser.getCurrentToken()->getTokenIndex();
      // More on the same line is a fault of this item, whose first part may mean something else alone.
      if (stopped < code_.size() && !code_.starts_item(stopped) && !code_.starts_line(stopped)) {
        throw SyntaxFailure{.token = stopped, .item = true};
      }
      const size_t known = diagnostics_.size();
      add(build_item(context, code_, diagnostics_), first);
      tree_.items.back().broken = diagnostics_.size() > known;
      return stopped;
    } catch (const SyntaxFailure& failure) {
      diagnostics_.push_back(explain(failure, first, code_));
      stopped = failure.token;
    } catch (const Refusal& refusal) {
      diagnostics_.push_back(refusal.diagnostic);
    }
    size_t next = std::max(stopped, first + 1);
    while (next < code_.size() && !(code_.starts_item(next) && code_.starts_line(next))) ++next;
    add_broken(first, next);
    return next;
  }

  // Keeps the name that the item declares, so that its uses raise no further errors.
  void add_broken(size_t first, size_t next) {
    static const std::map<std::string_view, Item::Kind> kinds{{"field", Item::Kind::Field},
                                                              {"let", Item::Kind::Let},
                                                              {"property", Item::Kind::Property},
                                                              {"automaton", Item::Kind::Automaton},
                                                              {"import", Item::Kind::Import}};
    const auto kind = kinds.find(code_.text(first));
    if (kind == kinds.end()) return;
    const auto name_at = [&](size_t token) { return Name{std::string(code_.text(token)), code_.span(token)}; };
    Item item{
        .kind = kind->second, .span = {code_.file, code_.span(first).begin, code_.span(next - 1).end}, .broken = true};
    if (first + 1 < next && code_.is(first + 1, Token::Kind::Name)) item.name = name_at(first + 1);
    for (size_t at = first + 3; item.kind == Item::Kind::Let && at + 2 < next; at += 4) {
      if (!code_.is(at, Token::Kind::Name) || code_.text(at + 1) != ":") break;
      item.parameters.push_back({name_at(at), name_at(at + 2)});
    }
    add(std::move(item), first);
  }

  void add(Item item, size_t first) {
    item.description = description_above(first);
    tree_.items.push_back(std::move(item));
  }

  // The comment lines directly above a token. They are joined by spaces; an empty one starts a new line.
  std::string description_above(size_t token) const {
    const uint32_t begin = token == 0 ? 0 : code_.span(token - 1).end;
    const Lines gap(code_.source.substr(begin, code_.span(token).begin - begin));
    std::string description;
    // The first line of the gap trails other code, and the last is the token's own.
    for (uint32_t line = token == 0 ? 0 : 1; line + 1 < gap.count(); ++line) {
      std::string_view text = gap.text(line);
      if (text.find('#') == std::string_view::npos) {
        description.clear();
        continue;
      }
      text.remove_prefix(std::min(text.find_first_not_of("# \t"), text.size()));
      text = text.substr(0, text.find_last_not_of(" \t") + 1);
      if (!description.empty() && description.back() != '\n') description += text.empty() ? '\n' : ' ';
      description += text;
    }
    if (description.ends_with('\n')) description.pop_back();
    return description;
  }

  CodeTokens code_;
  Diagnostics& diagnostics_;
  FileSyntax tree_;
};

}  // namespace

FileSyntax parse(std::string_view text, uint32_t file, Diagnostics& diagnostics) {
  return FileParser(text, file, diagnostics).parse();
}

const std::vector<std::string_view>& keywords() { return vocabulary().keywords; }
const std::vector<std::string_view>& reserved_words() { return vocabulary().reserved; }

bool is_name(std::string_view text) {
  Diagnostics ignored;
  const std::vector<Token> tokens = parse(text, 0, ignored).tokens;
  return tokens.size() == 1 && tokens[0].kind == Token::Kind::Name && tokens[0].end - tokens[0].begin == text.size();
}

}  // namespace nwp::frontend
