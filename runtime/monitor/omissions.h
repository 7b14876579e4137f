#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "runtime/engine/program.h"

namespace nwp::runtime {

// Finds the fields, and the names and other strings, that the rules mention and the input lacks. Such a rule often
// passes for nothing.
class Omissions {
 public:
  explicit Omissions(const Program& program);

  // The events have `width` values each.
  void observe(const Value* values, size_t width, size_t count);
  bool is_watching() const { return !unseen_fields_.empty() || !watches_.empty(); }

  // Warnings. `keys` are some that the input does have.
  std::vector<std::string> describe_fields(const std::vector<std::string>& keys) const;
  std::vector<std::string> describe_texts() const;
  bool lacks_fields() const { return !unseen_fields_.empty(); }

 private:
  struct MissingText {
    const ComparedText* compared;
    std::string near;  // a value of the input, once one is found
  };
  struct Watch {
    uint64_t field = 0;
    std::vector<MissingText> missing;
    uint64_t sizes = 0;  // a bit for each size, modulo 64, that a value must have to matter
    uint64_t examined = 0;
    std::array<uint64_t, 256> known = {};  // hashes of values that have been examined
  };

  void observe_texts(Watch& watch, const Value* values, size_t width, size_t count);
  void examine(Watch& watch, std::string_view value);
  static void update_sizes(Watch& watch);
  bool has_stand_in(const FieldInfo& unseen) const;

  const Program& program_;
  std::vector<uint32_t> unseen_fields_;
  std::vector<Watch> watches_;
};

}  // namespace nwp::runtime
