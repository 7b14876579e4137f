#pragma once

#include "codegen/machines.h"
#include "ir/guards/guards.h"

namespace nwp::codegen {

// What a frame of the stack holds. The steps are written twice: the first time shows what they need, and after
// `arrange` every need has its offset.
class Frame {
 public:
  struct Cell {
    uint32_t offset = 0;
    uint32_t width = 0;
  };
  // Something that a call works out for its return. It is needed `always`, or only by a run that explains.
  struct Saved {
    Cell cell;
    bool always = false;
  };
  // A field of the frame's call (Source::Own), or of the latest node inside it.
  struct KeptSlot {
    uint32_t value = 0;
    uint32_t buffer = 0;
    bool always = false;
    bool whole = false;  // a guard reads it, and not only a report
  };

  Frame(const std::vector<MachineLayout>& layouts, const ir::Guards& guards, bool explains, bool has_memo);

  Cell hedge(size_t index) const { return hedges_[index]; }
  Cell context(size_t index) const { return contexts_[index]; }
  Cell letter(size_t index) const { return letters_[index]; }
  Cell need_atom(ir::AtomId atom, bool always) { return need(atoms[atom], 1, always); }
  Cell need_constant(ir::Slot slot, bool always) { return need(constants[slot], 4, always); }
  KeptSlot need_value(ir::Slot slot, bool always, bool whole);

  size_t needs() const { return atoms.size() + constants.size() + values.size(); }
  // `bit_words` is 0 without a memo.
  void arrange(uint32_t bit_words);
  uint32_t bytes() const { return bytes_; }
  uint32_t first_buffer() const { return first_buffer_; }
  // With a memo: where the id and the cells of all machines are, and then the call's Observations.
  uint32_t state() const { return state_; }
  uint32_t state_bytes() const { return bits_ - state_; }
  uint32_t bits() const { return bits_; }

  std::map<ir::AtomId, Saved> atoms;
  std::map<ir::Slot, Saved> constants;  // the number of the constant that the slot equals
  std::map<ir::Slot, KeptSlot> values;

 private:
  static Cell need(Saved& saved, uint32_t width, bool always);

  const ir::Guards& guards_;
  bool explains_;
  std::vector<Cell> hedges_;
  std::vector<Cell> contexts_;
  std::vector<Cell> letters_;
  uint32_t state_ = 0;
  uint32_t bits_ = 0;
  uint32_t bytes_ = 0;
  uint32_t first_buffer_ = 0;
};

}  // namespace nwp::codegen
