#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "ir/id.h"

namespace nwp::ir {

using Int128 = __int128;

enum class Type : uint8_t { Bool, Int, Bits, Float, String };

// One field's value; the alternatives are in the order of Type.
using Value = std::variant<bool, int64_t, uint64_t, double, std::string>;

struct Field {
  std::string name;
  std::string key;
  Type type = Type::String;
};
using FieldId = Id<Field>;

// Which event a field is read from, seen from the current node.
enum class Source : uint32_t { Own, Return, Parent, Previous, PreviousReturn };

struct Slot {
  FieldId field;
  Source source = Source::Own;
  friend auto operator<=>(const Slot&, const Slot&) = default;
};

struct Formula;
struct Term;
using TermId = Id<Term>;

// A value computed from the fields of a node. Int arithmetic is exact; bits arithmetic wraps.
struct Term {
  enum class Op : uint8_t {
    Slot,
    Number,  // `number`: an int, bits, or a bool as 0 or 1
    Real,    // `real`
    Text,    // `text`
    Add,
    Subtract,
    Negate,
    Multiply,  // `left` by `number`, as are the next four
    Divide,    // rounds down; `number` is positive
    Modulo,    // never negative; `number` is positive
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,

    // No automaton reads a term that holds one of the rest. A float's Add, Subtract and Negate count among them.
    Variable,  // the value that the binder `variable` stands for
    At,        // `left`, read at the node that `variable` names
    Product,   // of two terms, as are the next two
    Quotient,
    Remainder,
    Abs,
    Round,
    Length,
    ParseInt,
    ToFloat,
    Capture,  // the first group of the regular expression `text`
    Replace,  // `left`, with `right` for each match of `text`
    Either,   // `left` where it is present, and otherwise `right`
    // Totals of `left` over the nodes that `selection` selects. A count is a sum of ones.
    Distinct,
    Sum,
    Min,
    Max,
    Average,
    First,
    Last,
  };
  Op op = Op::Number;
  Type type = Type::Int;
  Slot slot;
  TermId left;
  TermId right;
  Int128 number = 0;
  double real = 0;
  std::string text;
  uint32_t variable = 0;
  Id<Formula> selection;  // a Formula::Op::Count, of which only the axis and the filter matter

  // How many of `left` and `right` are in use.
  int arity() const;
  bool is_total() const { return op >= Op::Distinct; }
  bool is_literal() const { return op == Op::Number || op == Op::Real || op == Op::Text; }
  friend auto operator<=>(const Term&, const Term&) = default;
};

// Holds each distinct term once, so equal ids mean equal terms. Operands have smaller ids than their users.
class Terms {
 public:
  TermId add(const Term& term);
  const Term& operator[](TermId id) const { return terms_[id.index]; }
  size_t size() const { return terms_.size(); }

  // The slots that a term reads, sorted.
  const std::vector<Slot>& slots(TermId id) const { return slots_[id.index]; }

 private:
  std::vector<Term> terms_;
  std::vector<std::vector<Slot>> slots_;
  std::map<Term, TermId> ids_;
};

}  // namespace nwp::ir
