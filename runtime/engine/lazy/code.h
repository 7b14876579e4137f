#pragma once

#include "runtime/engine/program.h"

// An ir::LazyMachine as the compiler lays it out.
namespace nwp::runtime {

// The edges from one state to the states 64 * word + i, for the bits i of the mask.
struct EdgeChunk {
  uint32_t from;
  uint32_t word;
  uint64_t mask;
};
using EdgeChunks = Array<EdgeChunk>;  // sorted by `from`

struct StackMove {
  uint64_t symbol;
  EdgeChunks relation;
};

struct Way {
  uint64_t outcome;
  uint64_t first_wanted;
  uint64_t first_unwanted;
  uint64_t end;
  Array<EdgeChunks> trees;
};

struct LazyCode {
  Array<uint64_t> initial;  // as bits
  Array<uint64_t> final;
  Array<Way> ways;  // those to kCanHold come first
  Array<EdgeChunks> events;
  Array<EdgeChunks> strays;
  Array<Array<StackMove>> calls;
  Array<Array<StackMove>> returns;
  Array<Array<uint64_t>> returns_of_call;
};

}  // namespace nwp::runtime
