#pragma once

#include <optional>

#include "codegen/machines.h"
#include "ir/guards/guards.h"

namespace nwp::codegen {

// Those that the machines test, and those of the guards in `waiting`. Sorted.
std::vector<ir::AtomId> atoms_of(const std::vector<MachineLayout>& layouts, std::vector<ir::Guard> waiting,
                                 const ir::Diagrams& diagrams);

// A slot that is compared with many constants is looked up once in a hash table, and its atoms then compare numbers.
class ConstantSets {
 public:
  struct Member {
    ir::Slot slot;
    uint32_t number;  // from 1
  };
  struct Table {
    Operand entries;  // runtime::Constant
    uint64_t mask = 0;
  };

  ConstantSets(const std::vector<MachineLayout>& layouts, const std::vector<ir::Guard>& other_tests,
               const ir::Guards& guards, Globals& globals);

  std::optional<Member> member(ir::AtomId atom) const;
  const Table& table(ir::Slot slot) const { return tables_.at(slot); }

 private:
  std::map<ir::AtomId, Member> members_;
  std::map<ir::Slot, Table> tables_;
};

}  // namespace nwp::codegen
