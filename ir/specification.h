#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir/formula.h"
#include "ir/term.h"

namespace nwp::ir {

struct SourceFile {
  std::string path;
  std::string text;  // UTF-8, with no byte-order mark
  bool is_standard = false;
};

// An `automaton` item. States and stack symbols index the two name lists.
struct WrittenAutomaton {
  enum class Move : uint8_t { Event, Call, Return, ReturnOnEmpty };
  struct Transition {
    Move move = Move::Event;
    uint32_t from = 0;
    uint32_t to = 0;
    uint32_t symbol = 0;
    FormulaId guard;
  };
  std::string name;
  Span span;
  std::vector<std::string> states;
  std::vector<std::string> symbols;
  std::vector<uint32_t> initial;
  std::vector<uint32_t> final;
  std::vector<Transition> transitions;
};

// A `let` that is on a cycle. Every way round the cycle passes a child or descendant axis, and no other.
struct RecursiveDefinition {
  std::string name;
  FormulaId body;
};

// A use of a `let`, with its comment, in which the arguments stand for the parameters.
struct Gloss {
  Span use;
  Span definition;
  uint32_t level = 0;  // how many definitions lie between the property and the use
  std::string comment;
};

struct Property {
  std::string name;
  std::string description;
  Span span;  // of the name
  FormulaId formula;
  Span body;
  std::vector<Gloss> glosses;
};

struct Assumption {
  Span span;
  FormulaId formula;
};

struct Claim {
  Span span;
  FormulaId formula;
  bool satisfiable = false;  // `assert satisfiable`, and not `assert`
};

// `input FORMAT with NAME, NAME = "VALUE", ...`
struct InputItem {
  struct Option {
    std::string name;
    std::string value;
  };
  std::string format;
  std::vector<Option> options;
};

inline constexpr FieldId kNameField{0};
inline constexpr FieldId kTimeField{1};

// A checked .nwp file with its imports: all that the passes know of the source.
struct Specification {
  std::vector<SourceFile> files;  // the file itself comes first
  std::vector<Field> fields;      // starts with `name` and `time`; no two have both the same key and the same type
  Terms terms;
  Formulas formulas;
  std::vector<WrittenAutomaton> automata;
  std::vector<RecursiveDefinition> recursive;
  std::vector<Property> properties;
  std::vector<Assumption> assumptions;
  std::vector<Claim> claims;
  std::optional<InputItem> input;
};

}  // namespace nwp::ir
