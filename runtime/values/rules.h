#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "runtime/engine/program.h"

// The rules that relate values across nodes, as the compiler hands them to the engine.
//
// There are no variables. What a selection needs from outside is worked out where it is asked for, and passed to it:
//
//   every node["open"] as o { some later node["close" and fd == o.fd] }
//
//   selector 0   later nodes, at least 1   gate: "close"   key: fd == parameter 0
//   selector 1   nodes, at least 1         gate: "open" and not select 0 (fd)
//   root         not select 1 ()
//
// A selector comes after those that it asks for, except round the cycle of a recursive definition.
namespace nwp::runtime::values {

using ExprId = uint32_t;
inline constexpr uint32_t kNothing = UINT32_MAX;

// A value or a truth, computed from the current node and the parameters of the selector around it.
struct Expr {
  enum class Op : uint8_t {
    Constant,   // Rules::literals[index]
    Parameter,  // `index`
    Read,       // the current node's cell `index`
    IsCall,
    HasReturn,
    Test,         // bit `index` of what generated code has worked out for the current node
    Global,       // Rules::globals[index]
    Select,       // Rules::selectors[index], seen from the current node; the operands are its arguments
    Automaton,    // Rules::automata[index] accepts
    TimeOrdered,  // Rules::time_field never falls
    Not,
    And,
    Or,
    // The rest wait for the values of all their operands.
    Either,
    Present,
    InTime,  // becomes false once an event's time has passed the operand
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Matches,  // Rules::expressions[index], as for Capture and Replace
    Contains,
    StartsWith,
    EndsWith,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    Abs,
    Round,
    Length,
    ParseInt,
    ToFloat,
    Capture,
    Replace,
  };
  static constexpr uint8_t kWhyFalse = 1;
  static constexpr uint8_t kWhyTrue = 2;

  Op op = Op::Constant;
  FieldType type = FieldType::Bool;  // of the first operand
  uint32_t index = 0;
  std::vector<ExprId> operands;
  uint8_t explained = 0;  // the results that a report may have to give a reason for

  // The engine works these out for itself, for a Read of one of the node's own fields.
  FieldType own_type = FieldType::Bool;
  uint32_t own_field = kNothing;

  // An operation on two ints that a glance can do (see glance.h).
  bool is_glanced_operation() const {
    return type == FieldType::Int && ((op >= Op::Equal && op <= Op::LessEqual) || (op >= Op::Add && op <= Op::Divide));
  }
  auto members() { return std::tie(op, type, index, operands, explained); }
  friend auto operator<=>(const Expr&, const Expr&) = default;
};

struct Literal {
  FieldType type = FieldType::Bool;
  bool present = true;
  uint64_t word = 0;
  std::string text;  // a string, or the digits of an int that `word` cannot hold

  auto members() { return std::tie(type, present, word, text); }
  friend auto operator<=>(const Literal&, const Literal&) = default;
};

// Something that each node holds.
struct NodeCell {
  enum class Origin : uint8_t {
    Own,       // the field `index`
    Return,    // likewise
    Parent,    // a copy of the parent's cell `index`
    Previous,  // or of the previous sibling's
    Eager,     // the expression `index`, read as the node starts, since it may be asked for later
    Lazy,      // the expression `index`, read when it is first asked for
  };
  Origin origin = Origin::Own;
  uint32_t index = 0;
  FieldType type = FieldType::Bool;

  auto members() { return std::tie(origin, index, type); }
  friend auto operator<=>(const NodeCell&, const NodeCell&) = default;
};

// Parts come before their users, so the last is the whole pattern.
struct PatternPart {
  enum class Op : uint8_t { Letter, Any, Sequence, Choice, Repeat };
  Op op = Op::Any;
  uint32_t letter = 0;  // which of Selector::readings
  std::vector<uint32_t> parts;
  uint32_t least = 0;
  uint32_t most = kNothing;

  auto members() { return std::tie(op, letter, parts, least, most); }
  friend auto operator<=>(const PatternPart&, const PatternPart&) = default;
};

// For each part, whether it matches the empty list.
inline std::vector<bool> optional_parts(const std::vector<PatternPart>& pattern) {
  std::vector<bool> optional;
  const auto is_optional = [&](uint32_t part) -> bool { return optional[part]; };
  for (const PatternPart& part : pattern) {
    const bool may_be_skipped = part.op == PatternPart::Op::Repeat && part.least == 0;
    optional.push_back(part.op == PatternPart::Op::Sequence
                           ? std::ranges::all_of(part.parts, is_optional)
                           : may_be_skipped || std::ranges::any_of(part.parts, is_optional));
  }
  return optional;
}

// A node matters only where the parameter equals one of the `sources`, as read at that node.
struct KeyPart {
  uint32_t parameter = 0;
  std::vector<ExprId> sources;
  ExprId hope = kNothing;  // asked while the parameter is unknown: if this is false, too few nodes can be selected

  auto members() { return std::tie(parameter, sources, hope); }
  friend auto operator<=>(const KeyPart&, const KeyPart&) = default;
};

// Where a selector's nodes are, seen from its anchor: the node at which it is asked for.
enum class Direction : uint8_t {
  Node,
  Root,
  Child,
  Descendant,
  LaterSibling,
  LaterNode,
  // These hold no node that starts after the anchor.
  Parent,
  Ancestor,
  EarlierSibling,
  EarlierNode,
};
inline bool looks_back(Direction direction) {
  switch (direction) {
    case Direction::Node:
    case Direction::Root:
    case Direction::Child:
    case Direction::Descendant:
    case Direction::LaterSibling:
    case Direction::LaterNode:
      return false;
    case Direction::Parent:
    case Direction::Ancestor:
    case Direction::EarlierSibling:
    case Direction::EarlierNode:
      break;
  }
  return true;
}
inline bool is_earlier(Direction direction) {
  return direction == Direction::EarlierSibling || direction == Direction::EarlierNode;
}
inline bool is_everywhere(Direction direction) { return direction == Direction::Node || direction == Direction::Root; }

// A quantifier, a pattern or a total, and the way in which the engine finds its nodes or values.
struct Selector {
  enum class Result : uint8_t { Count, Values, Match, Distinct, Sum, Min, Max, Average, First, Last };
  enum class Way : uint8_t {
    Indexed,    // each request scans the stored nodes of its key, and then listens for more
    Shared,     // on the node or root axis: one fold for each key serves all requests
    Running,    // on an earlier axis: the result so far is kept for each key, and no node is
    Framed,     // a total of children or descendants, kept for each open call and asked for only at its end
    Walk,       // up from the anchor
    Witnessed,  // a `value` quantifier whose body can hold only for the `witnesses`
    Domain,     // a `value` quantifier that tries every value of its field. If it has a witness, that is a Select of a
                // Shared selector which the body needs, and a value is tried only once that has a node for it
  };
  // The fast paths. Each gives what the way alone would give, at the same event or sooner.
  enum class Shortcut : uint8_t {
    None,
    Screen,       // a glance at the gate rules out most nodes
    Register,     // for Way::Running: the node's own fields are all that it reads
    Frame,        // likewise for Way::Framed
    Obligations,  // at the top, with a `body` that is a Select of later nodes by key, or its negation
    KeyStates,    // at the top, for Values, with a `body` that is a Select of all nodes with the value, or its negation
    Served,       // the selector of such a body, for which no request is made
  };
  static constexpr size_t kMostKeys = 4;

  Result result = Result::Count;
  Way way = Way::Indexed;
  Shortcut shortcut = Shortcut::None;
  Direction direction = Direction::Node;
  FieldType type = FieldType::Int;  // of what a total reads, or of a `value` quantifier's field
  uint32_t least = 0;
  uint32_t most = kNothing;
  uint32_t parameters = 0;  // for Values, parameter 0 is the value, and the arguments follow

  // A node is selected if it passes all of these. Only `rest` reads parameters.
  uint32_t test = kNothing;  // as in Expr::Op::Test
  ExprId gate = kNothing;
  std::vector<KeyPart> keys;    // only the last may have several sources, or none
  ExprId generator = kNothing;  // a Select of a Running selector, whose keys are the sources of the last key
  ExprId rest = kNothing;

  std::vector<ExprId> readings;  // read at each selected node: what a total totals, or a pattern's letters
  std::vector<PatternPart> pattern;
  ExprId hope = kNothing;  // once this is false, no further node or value can count

  uint32_t field = 0;             // for Values
  ExprId body = kNothing;         // likewise, and for Shortcut::Obligations, whose nodes must also pass it
  std::vector<ExprId> witnesses;  // each a parameter, or a Select as for `generator`; for Domain, see Way

  bool is_count = false;           // a sum of ones
  bool stores = false;             // a request can come after some of its nodes
  bool at_end = false;             // a node is taken in when it ends, and not when it starts
  bool reads_at_end = false;       // and is not even looked at before then
  bool by_level = false;           // requests come only while the nodes' parent is open
  bool rolls_up = false;           // only the innermost anchor hears of a node, and it passes its total on
  bool explained = false;          // as in Expr
  uint32_t enumerated = kNothing;  // the key whose values a generator or a witness lists
  int64_t window = -1;             // a stored node that is older than this is out of reach
  int64_t patience = -1;           // if it is Served: how long after its anchor a node may start; -1 for ever
  uint32_t root = 0;               // the first that needs it

  // The engine works these out for itself.
  uint32_t number = 0;
  uint32_t key_width = 0;

  bool serves_body() const { return shortcut == Shortcut::Obligations || shortcut == Shortcut::KeyStates; }
  bool is_total() const { return result >= Result::Distinct; }
  bool adds_reals() const { return (result == Result::Sum || result == Result::Average) && type == FieldType::Float; }
  bool depends_on_order() const { return result == Result::Match || result >= Result::First || adds_reals(); }
  auto members() {
    return std::tie(result, way, shortcut, direction, type, least, most, parameters, test, gate, keys, generator, rest,
                    readings, pattern, hope, field, body, witnesses, is_count, stores, at_end, reads_at_end, by_level,
                    rolls_up, explained, enumerated, window, patience, root);
  }
  friend auto operator<=>(const Selector&, const Selector&) = default;
};

struct StackAutomaton {
  struct Edge {
    enum class On : uint8_t { Event, Call, Return, ReturnOnEmpty };
    On on = On::Event;
    uint32_t from = 0;
    uint32_t to = 0;
    uint32_t symbol = 0;
    ExprId guard = kNothing;

    auto members() { return std::tie(on, from, to, symbol, guard); }
  };
  std::vector<uint32_t> initial;
  std::vector<uint32_t> final;
  std::vector<Edge> edges;

  auto members() { return std::tie(initial, final, edges); }
};

// A formula about the whole trace, on which the engine gives a verdict.
struct RootFormula {
  ExprId expr = 0;
  uint32_t property = kNothing;  // nothing for an assumption
  bool lists = false;            // it is `not select`, and what that selects offends the property

  auto members() { return std::tie(expr, property, lists); }
};

struct Rules {
  std::vector<Expr> exprs;
  std::vector<Literal> literals;
  std::vector<std::string> expressions;  // regular ones
  std::vector<Selector> selectors;
  std::vector<StackAutomaton> automata;
  std::vector<ExprId> globals;  // closed, and read before the first event; each needs only those before it
  std::vector<RootFormula> roots;
  std::vector<NodeCell> cells;
  uint32_t needed_cells = 0;  // the others are for reports
  uint32_t time_field = kNothing;

  auto members() {
    return std::tie(exprs, literals, expressions, selectors, automata, globals, roots, cells, needed_cells, time_field);
  }
};

// Of a Select or its negation.
inline const Expr& select_in(const Rules& rules, ExprId id) {
  const Expr& expr = rules.exprs[id];
  return expr.op == Expr::Op::Not ? rules.exprs[expr.operands[0]] : expr;
}

}  // namespace nwp::runtime::values
