#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "runtime/report/outline.h"

namespace nwp::runtime {

// A node that a timeline points out.
struct Mark {
  // The first is the strongest.
  enum class Role : uint8_t { Offends, Related, Decides };

  uint64_t event = 0;  // its first or its last
  Role role = Role::Offends;
};

// Draws traces in HTML: a tree on the left, and on the right a bar for each node. What leads to a marked node is open,
// and the rest is folded. A service has one colour in all of them. The size of each is bounded.
class Timelines {
 public:
  using ValuesText = std::function<std::string(const OutlineNode&)>;

  static std::string_view style();
  std::string draw(const Outline& outline, const std::vector<Mark>& marks, const ValuesText& values_text);

 private:
  class Drawing;

  std::map<std::string, size_t> colours_;  // by service
};

}  // namespace nwp::runtime
