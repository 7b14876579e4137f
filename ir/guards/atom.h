#pragma once

#include <map>
#include <span>

#include "ir/formula.h"

namespace nwp::ir {

// What a node is, as the two facts `is call` and `has return`.
enum class NodeKind : uint8_t { Event, PendingCall, StrayReturn, MatchedCall };

inline bool is_call(NodeKind kind) { return kind == NodeKind::PendingCall || kind == NodeKind::MatchedCall; }
inline bool has_return(NodeKind kind) { return kind == NodeKind::StrayReturn || kind == NodeKind::MatchedCall; }

// A node's label with real values. A slot that is not listed is absent.
struct Label {
  NodeKind kind = NodeKind::Event;
  std::map<Slot, Value> values;
};

// An indivisible test of a label. A test of values takes no notice of absence: a guard asks `Has` first.
struct Atom {
  enum class Kind : uint8_t {
    IsCall,
    HasReturn,
    Track,  // a bit that a pass adds to every label, numbered `index`
    Has,
    Flag,  // the value of the bool in `slot`
    Equal,
    Less,
    Passes,  // the string in `slot` passes `test` with `text`; `index` numbers its automaton
  };
  Kind kind = Kind::IsCall;
  uint32_t index = 0;
  Slot slot;
  TermId left;
  TermId right;  // of an Equal with a constant, the constant
  TextTest test = TextTest::Matches;
  std::string text;

  bool needs_theory() const { return kind >= Kind::Equal; }
  friend auto operator<=>(const Atom&, const Atom&) = default;
};
using AtomId = Id<Atom>;

// An atom or its negation, as one word.
using Literal = uint32_t;
using Cube = std::span<const Literal>;

inline Literal literal(AtomId atom, bool holds) { return 2 * atom.index + (holds ? 1 : 0); }
inline AtomId atom_of(Literal literal) { return AtomId(literal / 2); }
inline bool is_positive(Literal literal) { return literal % 2 == 1; }

}  // namespace nwp::ir
