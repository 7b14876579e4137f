#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frontend/diagnostics.h"
#include "frontend/source.h"
#include "frontend/syntax.h"
#include "ir/trace.h"

namespace nwp::frontend {

// What an expression stands for. The first five are in the order of ir::Type.
enum class Sort : uint8_t {
  Bool,
  Int,
  Bits,
  Float,
  String,
  Integer,  // a constant made of integer literals, which serves as an int, bits or a float
  Formula,
  Field,    // the argument of a `field` parameter
  Node,     // what `as` binds
  Unknown,  // because of an error that has been reported
};

std::string_view name_of(Sort sort);

struct Symbol {
  enum class Kind : uint8_t {
    Field,
    Let,
    Property,
    Automaton,
    Duration,
    Function,
    Parameter,
    Bound,
    State,
    StackSymbol
  };
  Kind kind = Kind::Field;
  std::string name;
  Span span;                   // of the name, where it is declared
  const Item* item = nullptr;  // that declares it; none if it is built in
  Sort sort = Sort::Unknown;
  uint32_t index = 0;       // among the built-in functions, or the parameters, states or stack symbols of its item
  std::string key;          // of a field
  bool needs_node = false;  // a `let` that means something only at a node
  ir::FormulaId formula;    // of a property
};

inline constexpr SymbolId kNameSymbol = 0;
inline constexpr SymbolId kTimeSymbol = 1;
inline constexpr SymbolId kDurationSymbol = 2;

struct Import {
  Span span;
  uint32_t file = 0;
};

struct Module {
  FileSyntax tree;
  bool standard = false;
  std::vector<Import> imports;
  bool import_failed = false;
  std::map<std::string, std::vector<SymbolId>, std::less<>> scope;  // a name with several meanings is ambiguous
  SymbolId name_field = kNameSymbol;                                // what a bare string tests
  SymbolId time_field = kTimeSymbol;                                // what `duration` reads
};

struct Occurrence {
  Span span;
  SymbolId symbol = kNoSymbol;
};

// A `test` item.
struct RuleTest {
  struct Expected {
    Span span;
    ir::FormulaId formula;
    bool holds = false;
    bool at_end = false;
    std::optional<uint64_t> event;
  };
  std::string title;
  Span span;
  ir::Trace trace;
  std::vector<Expected> expectations;
};

// Everything that the files define, reached or not.
struct Lowered {
  ir::Specification specification;  // without its files
  std::vector<Span> spans;          // the best place to show for each formula
  std::vector<RuleTest> tests;
};

// A file and its imports, with all that the front end found out about them. It is as complete as the errors allow.
struct Compilation {
  std::vector<ir::SourceFile> files;
  std::deque<Module> modules;  // one for each file
  std::vector<Symbol> symbols;
  std::vector<Occurrence> occurrences;  // of names, declarations included
  Lowered lowered;
  Diagnostics diagnostics;

  // Symbols point into the modules.
  Compilation() = default;
  Compilation(Compilation&&) noexcept = default;
  Compilation& operator=(Compilation&&) = default;

  std::string_view text(Span span) const {
    return std::string_view(files[span.file].text).substr(span.begin, span.end - span.begin);
  }
};

// An editor passes its own, to be seen through its unsaved buffers.
using FileReader = std::function<FileContent(const std::string& path)>;

// The whole front end: reads imports, parses, resolves names, checks and lowers.
Compilation analyze(std::string_view bytes, std::string path, const FileReader& reader = read_file);

}  // namespace nwp::frontend
