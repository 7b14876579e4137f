#include "codegen/frame.h"

namespace nwp::codegen {

using namespace ir;

Frame::Frame(const std::vector<MachineLayout>& layouts, const Guards& guards, bool explains, bool has_memo)
    : guards_(guards),
      explains_(explains),
      hedges_(layouts.size()),
      contexts_(layouts.size()),
      letters_(layouts.size()) {
  for (size_t at = 0; at < layouts.size(); ++at) {
    const Machine* machine = layouts[at].machine;
    if (machine == nullptr) continue;
    if (!layouts[at].is_query() || !layouts[at].stateless)
      hedges_[at].width = width_for(machine->automaton.hedges() - 1);
    if (layouts[at].call_settles_letter && !has_memo)
      letters_[at].width = width_for(machine->automaton.letters.size() - 1);
    contexts_[at].width = width_for(machine->contexts.count() - 1);
  }
}

Frame::Cell Frame::need(Saved& saved, uint32_t width, bool always) {
  saved.cell.width = width;
  saved.always = saved.always || always;
  return saved.cell;
}

Frame::KeptSlot Frame::need_value(Slot slot, bool always, bool whole) {
  // A call's value becomes the previous node's when it returns.
  if (slot.source == Source::Previous) need_value({slot.field, Source::Own}, always, whole);
  KeptSlot& kept = values[slot];
  kept.always = kept.always || always;
  kept.whole = kept.whole || whole;
  return kept;
}

void Frame::arrange(uint32_t bit_words) {
  // No value is at offset 0, which the engine takes for "not kept".
  bytes_ = explains_ ? sizeof(runtime::FrameHeader) : 0;
  const auto take = [&](uint32_t bytes, uint32_t alignment) {
    bytes_ = (bytes_ + alignment - 1) / alignment * alignment + bytes;
    return bytes_ - bytes;
  };
  if (bit_words != 0) state_ = take(8, 8);
  std::vector<Cell*> cells;
  for (std::vector<Cell>* list : {&hedges_, &contexts_, &letters_}) {
    for (Cell& cell : *list) cells.push_back(&cell);
  }
  for (auto& [atom, saved] : atoms) cells.push_back(&saved.cell);
  for (auto& [slot, saved] : constants) cells.push_back(&saved.cell);
  for (const uint32_t width : {4, 2, 1}) {
    for (Cell* cell : cells) {
      if (cell->width == width) cell->offset = take(width, width);
    }
  }
  if (bit_words != 0) bits_ = take(8 * bit_words, 8);
  bytes_ = std::max(bytes_, 1U);
  for (auto& [slot, kept] : values) kept.value = take(sizeof(runtime::Kept), 8);
  first_buffer_ = take(0, 8);
  for (auto& [slot, kept] : values) {
    if (guards_.type(slot) == Type::String) kept.buffer = take(sizeof(runtime::KeptBuffer), 8);
  }
}

}  // namespace nwp::codegen
