#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>

namespace nwp::ir {

// An index into one flat array. The tag keeps the indices of different arrays apart.
template <class Tag>
struct Id {
  uint32_t index = 0;

  constexpr Id() = default;
  constexpr explicit Id(size_t value) : index(static_cast<uint32_t>(value)) {}
  friend constexpr auto operator<=>(Id, Id) = default;
};

}  // namespace nwp::ir

template <class Tag>
struct std::hash<nwp::ir::Id<Tag>> {
  size_t operator()(nwp::ir::Id<Tag> id) const noexcept { return id.index; }
};
