#pragma once

#include <limits>
#include <map>
#include <string>
#include <vector>

#include "ir/term.h"

namespace nwp::ir {

// Bytes [begin, end) of one of a specification's files.
struct Span {
  uint32_t file = 0;
  uint32_t begin = 0;
  uint32_t end = 0;
  friend auto operator<=>(const Span&, const Span&) = default;
};

enum class Axis : uint8_t {
  Node,
  Root,
  Child,
  Descendant,
  Parent,
  Ancestor,
  LaterSibling,
  EarlierSibling,
  LaterNode,
  EarlierNode,
};

enum class Relation : uint8_t { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual };
enum class TextTest : uint8_t { Matches, Contains, StartsWith, EndsWith };

inline constexpr uint32_t kUnbounded = std::numeric_limits<uint32_t>::max();

struct Pattern;
using FormulaId = Id<Formula>;
using PatternId = Id<Pattern>;

// The language without its sugar: names are expanded, and `implies`, `in`, `is event`, `duration`, `some`, `no` and
// bare strings are spelled with what is here.
struct Formula {
  enum class Op : uint8_t {
    True,
    False,
    IsCall,
    HasReturn,
    Has,        // `slot` is present
    Compare,    // `left` `relation` `right`, of one type; false if a slot is absent. A bool field alone is `== true`
    TestText,   // `left`, a string term, passes `test` with `text`; false if it is absent
    Not,        // operands[0]
    And,        // any number of operands
    Or,         // any number of operands
    Iff,        // two operands
    Count,      // between `least` and `most` nodes of `axis` satisfy operands[0]
    Every,      // each node of `axis` that satisfies operands[0] satisfies operands[1]
    Match,      // the nodes of `axis` that satisfy operands[0] spell `pattern`
    Automaton,  // Specification::automata[index] accepts the whole trace
    Recursive,  // Specification::recursive[index] holds at the current node

    // No automaton reads a formula that holds one of the rest. Each binder of a file has an `index` of its own.
    HasValue,     // the term `left` is present
    TestTexts,    // `left` passes `test` with the term `right`
    Bind,         // operands[0], in which the variable `index` names the current node
    At,           // operands[0] holds at the node that the variable `index` names
    Values,       // between `least` and `most` values of `slot`, as the variable `index`, satisfy operands[0]
    TimeOrdered,  // `slot` never falls from one event to a later one
  };
  Op op = Op::True;
  std::vector<FormulaId> operands;
  Slot slot;
  TermId left;
  TermId right;
  Relation relation = Relation::Equal;
  TextTest test = TextTest::Matches;
  std::string text;
  Axis axis = Axis::Node;
  uint32_t least = 0;
  uint32_t most = kUnbounded;
  PatternId pattern;
  uint32_t index = 0;

  bool is_selection() const { return op == Op::Count || op == Op::Every || op == Op::Match; }
  friend auto operator<=>(const Formula&, const Formula&) = default;
};

struct Pattern {
  enum class Op : uint8_t {
    Node,      // one node that satisfies `formula`
    Sequence,  // `parts` in order; none is the empty pattern
    Choice,    // one of `parts`
    Repeat,    // parts[0], between `least` and `most` times
  };
  Op op = Op::Sequence;
  FormulaId formula;
  std::vector<PatternId> parts;
  uint32_t least = 0;
  uint32_t most = kUnbounded;
  friend auto operator<=>(const Pattern&, const Pattern&) = default;
};

// Holds each distinct formula and pattern once. Operands have smaller ids than their users.
class Formulas {
 public:
  // A formula that is written twice keeps the place where it was first added.
  FormulaId add(const Formula& formula, Span span = {});
  PatternId add(const Pattern& pattern);

  const Formula& operator[](FormulaId id) const { return formulas_[id.index]; }
  const Pattern& operator[](PatternId id) const { return patterns_[id.index]; }
  Span span(FormulaId id) const { return spans_[id.index]; }
  size_t size() const { return formulas_.size(); }

 private:
  std::vector<Formula> formulas_;
  std::vector<Span> spans_;
  std::vector<Pattern> patterns_;
  std::map<Formula, FormulaId> formula_ids_;
  std::map<Pattern, PatternId> pattern_ids_;
};

}  // namespace nwp::ir
