#pragma once

#include <cstdint>

namespace nwp::ir {

// The states and the stack symbols of a nested-word automaton are numbered from 0. With NWP_TYPED_IDS, as nwp itself is
// built, they are two types, and one in the place of the other does not compile. Without it they are plain integers, as
// they were when <nwp/automata.h> was released. The layout is the same, and no function of the library differs.
#ifdef NWP_TYPED_IDS

template <class Tag>
struct NumberId {
  uint32_t index = 0;

  constexpr NumberId() = default;
  constexpr NumberId(uint32_t number) : index(number) {}  // NOLINT(*-explicit-*): constructions count their states
  template <class Other>
  NumberId(NumberId<Other>) = delete;
  constexpr operator uint32_t() const { return index; }  // NOLINT(*-explicit-*): and index their tables
  constexpr NumberId& operator+=(uint32_t offset) { return *this = index + offset; }
  constexpr NumberId& operator++() { return *this += 1; }
};

using StateId = NumberId<struct StateTag>;
using StackSymbolId = NumberId<struct StackSymbolTag>;

#else

using StateId = uint32_t;
using StackSymbolId = uint32_t;

#endif

}  // namespace nwp::ir
