#include "lsp/completion.h"

#include <filesystem>
#include <set>

#include "frontend/functions.h"
#include "frontend/input_item.h"
#include "frontend/standard_library.h"
#include "lsp/cursor.h"

namespace nwp::lsp {
namespace {

using namespace frontend;

class Completer {
 public:
  Completer(const Analysis& analysis, uint32_t offset)
      : analysis_(analysis), at_(analysis, offset), result_{.replaced = at_.typed} {}

  Completions complete() && {
    const std::string_view item = at_.item();
    if (at_.literal) {
      if (at_.back() == "import" && analysis_.text(*at_.literal).starts_with('"')) paths();
    } else if (item == "import") {
      in_import();
    } else if (item == "input") {
      in_input();
    } else if (item == "field") {
      in_field();
    } else if (item == "let" || item == "property") {
      in_definition();
    } else if (item == "assume" || item == "assert") {
      if (at_.back() == "assert") offer({"satisfiable"});
      in_formula();
    } else if (item == "automaton" || item == "test") {
      in_braced_item();
    } else {
      next_item();
    }
    return std::move(result_);
  }

 private:
  using Words = std::vector<std::string_view>;

  void offer(const Words& words, Completion::Kind kind = Completion::Kind::Keyword) {
    for (const std::string_view word : words) result_.items.push_back({kind, std::string(word)});
  }

  void offer_symbol(SymbolId symbol) {
    result_.items.push_back({Completion::Kind::Symbol, analysis_.program.symbols[symbol].name, symbol});
  }

  bool after(const Words& words, size_t steps = 0) const { return std::ranges::count(words, at_.back(steps)) > 0; }

  void next_item() {
    if (at_.starts_line && at_.open.empty()) {
      offer({"field", "let", "property", "automaton", "assume", "assert", "import", "input", "test"});
    }
  }

  void in_import() {
    if (!after({"import", "."})) return next_item();
    for (const StandardModule& module : standard_modules()) {
      offer({(at_.back() == "." ? "" : "std.") + std::string(module.name)}, Completion::Kind::Module);
    }
  }

  void paths() {
    namespace fs = std::filesystem;
    const std::string_view written = analysis_.program.text(at_.typed).substr(1);
    const std::string_view directory = written.substr(0, written.rfind('/') + 1);
    result_.replaced.begin += 1 + directory.size();
    const fs::path own = analysis_.program.files[0].path;
    std::error_code problem;
    for (fs::directory_iterator entry(own.parent_path() / directory, problem); !problem && entry != fs::end(entry);
         entry.increment(problem)) {
      const std::string name = entry->path().filename();
      if (name.starts_with('.') || name.find_first_of("\"\\\n") != std::string::npos || entry->path() == own) continue;
      std::error_code ignored;
      if (entry->is_directory(ignored)) {
        offer({name + "/"}, Completion::Kind::Folder);
      } else if (name.ends_with(".nwp")) {
        offer({name}, Completion::Kind::File);
      }
    }
  }

  void in_input() {
    if (at_.words.size() == 1) return offer(input_formats(), Completion::Kind::Choice);
    if (after({"with", ","})) return offer(input_options(at_.words[1]), Completion::Kind::Choice);
    if (at_.words.size() == 2 && !at_.starts_line && !input_options(at_.words[1]).empty()) offer({"with"});
    next_item();
  }

  void types() { offer({"int", "bits", "float", "string", "bool"}, Completion::Kind::Type); }

  void in_field() {
    if (at_.back() == ":") return types();
    if (at_.words.size() == 4 && !at_.starts_line) offer({"from"});
    if (at_.words.size() >= 4) next_item();
  }

  void in_definition() {
    if (std::ranges::count(at_.words, "=") > 0) return in_formula();
    if (at_.back() != ":") return;
    types();
    offer({"formula", "field"}, Completion::Kind::Type);
  }

  void in_braced_item() {
    if (at_.open.empty()) {
      if (at_.back() == "}") next_item();
    } else if (at_.item() == "test") {
      in_test();
    } else if (at_.open.size() > 1) {
      in_formula();
    } else {
      in_automaton();
    }
  }

  void in_automaton() {
    if (after({"initial", "final", ",", "->"})) return words_of_automaton(false);
    if (after({"push", "pop"})) {
      if (at_.back() == "pop") offer({"empty"});
      return words_of_automaton(true);
    }
    if (at_.back(1) == "->") return offer({"on"});
    if (at_.back() == "on") return offer({"call", "return", "event"});
    const auto on = std::ranges::find(at_.words.rbegin(), at_.words.rend(), "on");
    if (on != at_.words.rend() && (at_.back(1) == "on" || at_.back() == "]") && *std::prev(on) != "event") {
      return offer({*std::prev(on) == "call" ? "push" : "pop"});
    }
    offer({"initial", "final"});
    words_of_automaton(false);
  }

  // The states or stack symbols written so far.
  void words_of_automaton(bool of_stack) {
    const Words leads = of_stack ? Words{"push", "pop"} : Words{"initial", "final", "->", ","};
    std::set<std::string_view> found;
    int depth = 0;
    for (size_t at = 1; at < at_.words.size(); ++at) {
      depth += static_cast<int>(at_.words[at] == "[") - static_cast<int>(at_.words[at] == "]");
      if (depth != 0 || at_.tokens[at].kind != Token::Kind::Name || at_.words[at] == "empty") continue;
      const bool is_source = !of_stack && at + 1 < at_.words.size() && at_.words[at + 1] == "->";
      if (is_source || std::ranges::count(leads, at_.words[at - 1]) > 0) found.insert(at_.words[at]);
    }
    offer({found.begin(), found.end()}, Completion::Kind::Choice);
  }

  void in_test() {
    const bool expecting = std::ranges::count(at_.words, "expect") > 0;
    if (!expecting && at_.words[at_.open.back().word] == "(") {
      if (after({"(", ",", "."})) fields();
      if (after({"(", ","})) offer({"return"});
      if (at_.back() == "=") names(false);
    } else if (!expecting) {
      offer(at_.open.size() == 1 ? Words{"call", "event", "return", "expect"} : Words{"call", "event"});
    } else if (after({"holds", "violated"})) {
      offer({at_.starts_line ? "expect" : "at"});
    } else if (after({"holds", "violated"}, 1) && at_.back() == "at") {
      offer({"end"});
    } else if (after({"holds", "violated"}, 2) && at_.back(1) == "at") {
      offer({"expect"});
    } else {
      in_formula();
    }
  }

  void in_formula() {
    if (at_.back() == ".") {
      if (!after({"return", "parent"}, 1)) offer({"return"});
      if (at_.back(1) != "return") symbols(can_follow_dot);
      return fields();
    }
    if (at_.back() == "as" || at_.back(1) == "as") return;
    if (binds_value(0)) return;
    if (binds_value(1)) return offer({"of"});
    if (binds_value(2)) return fields();
    if (at_.back() == "(" && is_total(at_.back(1))) return axes();
    if (at_.back() == "has") {
      offer({"return", "parent", "previous"});
      return fields();
    }
    if (at_.back() == "is") return offer({"call", "event"});
    if (at_.back() == "at") return offer({"least", "most"});
    if (after({"starts", "ends"})) return offer({"with"});
    if (after({"later", "earlier"})) return offer({"sibling", "siblings", "node", "nodes"});
    if (at_.back() == "exactly" || at_.back(1) == "at") return constants();
    if (after({"some", "no", "every"}) || at_.back(1) == "exactly" || at_.back(2) == "at") {
      offer({"value", "values"});
      return axes();
    }
    if (after({"match", "in"})) return;
    if (in_pattern()) {
      if (after({"(", ",", "|"})) names(true);
      return;
    }
    if (is_axis(at_.back()) || (at_.back() == "]" && closes_filter())) return after_selection();
    if (ends_operand()) return operators();
    operand();
  }

  static bool can_follow_dot(const Symbol& symbol) {
    return symbol.kind == Symbol::Kind::Duration ||
           (symbol.kind == Symbol::Kind::Let && symbol.needs_node && symbol.item->parameters.empty());
  }

  // Whether the word this far back is the `value` of a quantifier.
  bool binds_value(size_t steps) const {
    return after({"value", "values"}, steps) && (after({"some", "no", "every"}, steps + 1) ||
                                                 at_.back(steps + 2) == "exactly" || at_.back(steps + 3) == "at");
  }

  bool is_total(std::string_view word) const {
    const auto meanings = analysis_.module().scope.find(word);
    if (meanings == analysis_.module().scope.end()) return false;
    const Symbol& symbol = analysis_.program.symbols[meanings->second.front()];
    return symbol.kind == Symbol::Kind::Function && ir::Term{.op = kFunctions[symbol.index].op}.is_total();
  }

  // From the words, since an item that is being written seldom parses. A name lasts as long as the brace after it.
  void bound_names() {
    for (const Cursor::Bracket bracket : at_.open) {
      const size_t brace = bracket.word;
      if (at_.words[brace] != "{" || brace < 4) continue;
      if (at_.words[brace - 2] == "as") offer({at_.words[brace - 1]}, Completion::Kind::Choice);
      if (at_.words[brace - 2] == "of") offer({at_.words[brace - 3]}, Completion::Kind::Choice);
    }
  }

  static bool is_axis(std::string_view word) {
    static const std::set<std::string_view> kAxes{"node",      "nodes",      "root",        "roots",  "child",
                                                  "children",  "descendant", "descendants", "parent", "ancestor",
                                                  "ancestors", "sibling",    "siblings"};
    return kAxes.contains(word);
  }

  // The word in front of the bracket that the last word closes.
  size_t before_last_brackets() const {
    size_t steps = 0;
    for (int depth = 0; steps < at_.words.size();) {
      depth += static_cast<int>(at_.back(steps) == "]") - static_cast<int>(at_.back(steps) == "[");
      ++steps;
      if (depth == 0) break;
    }
    return steps;
  }

  bool closes_filter() const { return is_axis(at_.back(before_last_brackets())); }

  void after_selection() {
    size_t lead = (at_.back() == "]" ? before_last_brackets() : 0) + 1;
    if (after({"later", "earlier"}, lead)) ++lead;
    if (at_.back(lead) == "every") return offer({"as"});
    const bool counted = after({"some", "no"}, lead) || at_.back(lead + 1) == "exactly" || at_.back(lead + 2) == "at";
    if (counted || at_.back(lead) == ")") connectives();
    offer({counted ? "as" : "match"});
  }

  bool in_pattern() const {
    for (auto bracket = at_.open.rbegin(); bracket != at_.open.rend() && at_.words[bracket->word] == "("; ++bracket) {
      if (at_.words[bracket->word - 1] == "match") return true;
      if (at_.tokens[bracket->word - 1].kind == Token::Kind::Name) break;
    }
    return false;
  }

  bool ends_operand() const {
    const Token::Kind kind = at_.tokens.back().kind;
    if (kind == Token::Kind::Name) return !after({"with", "expect"});
    return kind == Token::Kind::Number || kind == Token::Kind::String ||
           after({")", "]", "}", "true", "false", "return"});
  }

  void connectives() {
    offer({"and", "or", "implies", "iff"});
    if (at_.item() == "test" && at_.open.size() == 1) offer({"holds", "violated"});
    next_item();
  }

  void operators() {
    connectives();
    if (at_.tokens.back().kind == Token::Kind::Name || at_.back() == ")") {
      offer({"in", "matches", "contains", "starts with", "ends with"});
    }
  }

  void operand() {
    names(has_node());
    bound_names();
    if (has_node()) offer({"return", "parent", "previous"});
    if (after({"==", "!=", "<", "<=", ">", ">=", "+",  "-",       "*",        "/",
               "%",  "&",  "|", "^",  "~", "<<", ">>", "matches", "contains", "with"})) {
      if (after({"==", "!="})) offer({"true", "false"});
      return;
    }
    offer({"not", "true", "false"});
    if (has_node()) offer({"has", "is call", "is event"});
    if (at_.item() == "automaton") return;
    offer({"some", "no", "every", "at least", "at most", "exactly"});
    axes();
  }

  // At the top of a property there is no current node. A filter, a body, a pattern or an argument may have one.
  bool has_node() const {
    if (at_.item() == "let") return true;
    return std::any_of(at_.open.begin() + (at_.item() == "test" ? 1 : 0), at_.open.end(), [&](Cursor::Bracket each) {
      const std::string_view lead = at_.words[each.word - 1];
      const bool is_callee = at_.tokens[each.word - 1].kind == Token::Kind::Name && lead != "expect";
      return at_.words[each.word] != "(" || lead == "match" || is_callee;
    });
  }

  void axes() {
    offer({"node", "nodes", "root", "roots"});
    if (!has_node()) return;
    offer({"child", "children", "descendant", "descendants", "ancestor", "ancestors", "later siblings",
           "earlier siblings", "later nodes", "earlier nodes"});
    if (std::ranges::count(result_.items, "parent", &Completion::label) == 0) offer({"parent"});
  }

  template <class Fits>
  void symbols(const Fits& fits) {
    std::set<std::string_view> hidden;
    if (const Item* item = analysis_.item_at(at_.tokens[0].begin); item != nullptr && at_.back() != ".") {
      for (const Parameter& parameter : item->parameters) {
        hidden.insert(parameter.name.text);
        if (fits(analysis_.program.symbols[parameter.name.symbol])) offer_symbol(parameter.name.symbol);
      }
    }
    for (const auto& [name, meanings] : analysis_.module().scope) {
      if (!hidden.contains(name) && fits(analysis_.program.symbols[meanings.front()])) offer_symbol(meanings.front());
    }
  }

  void fields() {
    symbols([](const Symbol& each) { return each.kind == Symbol::Kind::Field || each.sort == Sort::Field; });
  }

  void constants() {
    symbols([](const Symbol& each) {
      const bool is_plain = each.kind == Symbol::Kind::Let && each.item->parameters.empty() && !each.needs_node;
      return (is_plain || each.kind == Symbol::Kind::Parameter) &&
             (each.sort == Sort::Int || each.sort == Sort::Integer || each.sort == Sort::Unknown);
    });
  }

  void names(bool at_node) {
    symbols([&](const Symbol& each) {
      const bool is_itself =
          each.kind == Symbol::Kind::Property && each.item->span.begin == at_.tokens[0].begin && each.span.file == 0;
      const bool is_field = each.kind == Symbol::Kind::Field || each.kind == Symbol::Kind::Duration;
      if (each.kind == Symbol::Kind::Function && (at_.item() == "automaton" || in_pattern())) return false;
      return !is_itself && (at_node || !(is_field || each.needs_node));
    });
  }

  const Analysis& analysis_;
  const Cursor at_;
  Completions result_;
};

}  // namespace

Completions complete(const Analysis& analysis, uint32_t offset) { return Completer(analysis, offset).complete(); }

}  // namespace nwp::lsp
