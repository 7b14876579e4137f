#pragma once

#include <optional>
#include <unordered_map>

#include "codegen/machines.h"
#include "ir/guards/guards.h"

namespace nwp::codegen {

// Those that the machines test, and those of the guards in `waiting`. Sorted.
std::vector<ir::AtomId> atoms_of(const std::vector<MachineLayout>& layouts, std::vector<ir::Guard> waiting,
                                 const ir::Diagrams& diagrams);

// In a perfect table each string has a place of its own, which generated code finds without a branch: the top bits of
// (word + rotl(high, 29) + size) * multiplier, where `word` and `high` are the string's head.
struct PerfectEntry {
  uint64_t word;
  uint64_t high;
  uint64_t size;
  uint64_t number;  // 0 in an empty place
  const char* text;
};

// A slot that is compared with many constants is looked up once in a hash table, and its atoms then compare numbers.
class ConstantSets {
 public:
  struct Member {
    ir::Slot slot;
    uint32_t number;  // from 1
  };
  struct Table {
    Operand entries;             // runtime::Constant, or PerfectEntry
    uint64_t mask = 0;           // there are at least two places for each constant
    uint64_t multiplier = 0;     // of a perfect table
    bool has_long_text = false;  // one that is more than its head

    bool is_perfect() const { return multiplier != 0; }
  };

  ConstantSets(const std::vector<MachineLayout>& layouts, const std::vector<ir::Guard>& other_tests,
               const ir::Guards& guards, Globals& globals);

  std::optional<Member> member(ir::AtomId atom) const;
  const Table& table(ir::Slot slot) const { return tables_.at(slot); }

 private:
  bool add_perfect_table(ir::Slot slot, const std::vector<std::string_view>& texts, Globals& globals);
  void add_open_table(ir::Slot slot, const std::vector<const ir::Term*>& constants, Globals& globals);

  std::unordered_map<ir::AtomId, Member> members_;
  std::map<ir::Slot, Table> tables_;
};

}  // namespace nwp::codegen
