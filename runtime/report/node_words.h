#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/engine/findings.h"
#include "runtime/engine/program.h"

namespace nwp::runtime {

// A node's name, in quotes unless it is a plain word.
std::string name_text(std::string_view name);

// Puts the nodes of one trace into words, with the values that one property reads. Each result is one printable line.
class NodeWords {
 public:
  NodeWords(const Program& program, uint64_t property, std::optional<int64_t> trace_start);

  // The same, but a duration is set against the nearest of these bounds: "duration = 123 ms, over 100 ms".
  NodeWords against(Array<int64_t> bounds) const;

  // "size = 3, return.size = 2"
  std::string values_text(const std::vector<FieldValue>& values) const;
  // "query {size = 3}"
  std::string node_text(std::string_view name, const std::vector<FieldValue>& values) const;
  std::string value_text(const FieldValue& value) const;

  // The number that a node has for the field of this name, if the property reads it.
  std::optional<int64_t> number_in(const std::vector<FieldValue>& values, std::string_view name,
                                   bool of_return = false) const;

 private:
  bool is_read(const FieldValue& value) const;
  std::string duration_words(__int128 duration) const;

  const Program& program_;
  const PropertyInfo& property_;
  std::optional<int64_t> trace_start_;
  Array<int64_t> bounds_ = {};
};

}  // namespace nwp::runtime
