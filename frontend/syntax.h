#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "ir/specification.h"

// The syntax tree: what was written and where, sugar and parentheses included.
namespace nwp::frontend {

using ir::Span;
using SymbolId = uint32_t;
inline constexpr SymbolId kNoSymbol = std::numeric_limits<SymbolId>::max();

struct Token {
  // A word that is a keyword only in some places is a Name, wherever it stands.
  enum class Kind : uint8_t { Name, Reserved, Number, String, Punctuation, Comment, Invalid };
  Kind kind = Kind::Invalid;
  uint32_t begin = 0;
  uint32_t end = 0;
};

struct Name {
  std::string text;
  Span span;
  SymbolId symbol = kNoSymbol;  // set by name resolution
};

// A value, a formula or a pattern.
struct Expression {
  enum class Kind : uint8_t {
    Number,  // `text`, as written
    String,  // `text`, decoded
    True,
    False,
    Group,      // (operands[0])
    Reference,  // `name` read from `source` of `owner`, with the operands as arguments
    Has,        // operands[0], a Reference or a Group
    HasReturn,
    IsCall,
    IsEvent,

    // Operators, with their spelling in `text`. And and Or take any number of operands.
    Negate,
    BitNot,
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitXor,
    BitOr,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Matches,
    Contains,
    StartsWith,
    EndsWith,
    In,  // operands[0] is one of the others
    Not,
    And,
    Or,
    Implies,
    Iff,

    Selection,   // `axis`, and the filter as an operand if there is one; `name` is what follows `as`
    ValueRange,  // `value name of operands[0]`
    Some,        // operands[0] is one of these two, here and in the next five; a body is the last operand
    No,
    AtLeast,  // operands[1] is the number, here and in the next two
    AtMost,
    Exactly,
    Every,
    Match,  // operands[0] is a Selection, and operands[1] the pattern

    // Patterns. A String or a Reference is one too.
    AnyNode,
    NodeTest,  // [operands[0]]
    Choice,    // a pair of parentheses, with one Sequence for each alternative and none if they are empty
    Sequence,
    Star,  // operands[0] is repeated, here and below; the other operands are the bounds
    Plus,
    Optional,
    Times,
    TimesOrMore,
    TimesBetween,
  };
  Kind kind = Kind::True;
  ir::Axis axis = ir::Axis::Node;
  ir::Source source = ir::Source::Own;
  Span span;
  Name name;
  Name owner;  // the `x` of `x.f`
  std::string text;
  std::vector<Expression> operands;

  bool is_dotted() const { return source != ir::Source::Own || !owner.text.empty(); }
  bool is_quantifier() const { return kind >= Kind::Some && kind <= Kind::Every; }
  bool has_number() const { return kind >= Kind::AtLeast && kind <= Kind::Exactly; }
  bool has_body() const { return is_quantifier() && operands.size() == (has_number() ? 3 : 2); }
  bool is_comparison() const { return kind >= Kind::Equal && kind <= Kind::In; }
};

struct Parameter {
  Name name;
  Name type;
};

struct StateList {
  Span span;
  bool initial = false;  // or else final
  std::vector<Name> states;
};

struct Transition {
  Span span;
  ir::WrittenAutomaton::Move move = ir::WrittenAutomaton::Move::Event;
  Name from;
  Name to;
  Name symbol;  // of a call or return
  std::optional<Expression> guard;
};

struct InputOption {
  Name name;
  std::optional<Expression> value;
};

struct Assignment {
  Expression target;  // a Reference
  Expression value;
};

// One line of a test's trace. A call with a block stands for the call, the steps inside and the return.
struct Step {
  enum class Kind : uint8_t { Call, Return, Event, Block };
  Kind kind = Kind::Event;
  Span span;
  std::optional<Expression> label;
  std::vector<Assignment> values;
  std::vector<Step> steps;
};

struct Expectation {
  Span span;
  Expression formula;
  bool holds = false;
  bool at_end = false;
  std::optional<Expression> event;
};

struct Item {
  enum class Kind : uint8_t { Field, Let, Property, Automaton, Assume, Assert, Import, Input, Test };
  Kind kind = Kind::Let;
  Span span;
  bool broken = false;  // it has a syntax error, and only its name and parameters are known, if those
  std::string description;
  Name name;                         // also an input format, or a standard module without its `std.`
  Name type;                         // of a field; in an import, the word before the dot
  std::optional<Expression> string;  // a field's key, an import's path or a test's title
  std::vector<Parameter> parameters;
  std::optional<Expression> body;
  bool satisfiable = false;
  std::vector<StateList> state_lists;
  std::vector<Transition> transitions;
  std::vector<InputOption> options;
  std::vector<Step> steps;
  std::vector<Expectation> expectations;
};

struct FileSyntax {
  std::vector<Token> tokens;
  std::vector<Item> items;
  bool well_formed = true;
};

// Calls `visit` on each outermost expression of an item, or of a step. Either may be const or not.
template <class StepType, class Visit>
void for_each_step_expression(StepType& step, const Visit& visit) {
  for (auto& assignment : step.values) {
    visit(assignment.target);
    visit(assignment.value);
  }
  for (auto& inner : step.steps) for_each_step_expression(inner, visit);
}

template <class ItemType, class Visit>
void for_each_expression(ItemType& item, const Visit& visit) {
  if (item.body) visit(*item.body);
  for (auto& transition : item.transitions) {
    if (transition.guard) visit(*transition.guard);
  }
  for (auto& step : item.steps) for_each_step_expression(step, visit);
  for (auto& expectation : item.expectations) visit(expectation.formula);
}

// Calls `visit` on an expression and on all that are inside it, outermost first.
template <class ExpressionType, class Visit>
void walk(ExpressionType& expression, const Visit& visit) {
  visit(expression);
  for (auto& operand : expression.operands) walk(operand, visit);
}

}  // namespace nwp::frontend
