#pragma once

#include <string>

#include "ir/guards/guards.h"

namespace nwp::ir {

// A string literal, for JSON and for .nwp files alike. Control characters are escaped.
std::string quoted(std::string_view text);

std::string print(const Value& value);
const char* print(Type type);

// Writes guards as .nwp formulas, with `names` for the fields. Parts that would be written many times get a `let`.
class GuardPrinter {
 public:
  GuardPrinter(Guards& guards, std::vector<std::string> names, std::string let_prefix);

  std::string print(Guard guard);
  // The `let` items that the guards printed so far refer to.
  const std::string& definitions() const { return definitions_; }
  const std::vector<std::string>& names() const { return names_; }

 private:
  struct Text {
    std::string text;
    bool has_or = false;
  };

  const Text& formula(Guard guard);
  Text compose(Guard guard);
  std::string atom(AtomId id, bool holds) const;
  std::string term(TermId id, bool nested) const;
  std::string slot(Slot slot) const;

  Guards& guards_;
  std::vector<std::string> names_;
  std::string let_prefix_;
  std::string definitions_;
  uint32_t lets_ = 0;
  std::unordered_map<Guard, Text> printed_;
};

}  // namespace nwp::ir
