#pragma once

#include <map>
#include <variant>

#include "codegen/constant_sets.h"

namespace nwp::codegen {

// All that the machines ask about a node, packed into a few words: the key of a step in the memo. A question is an
// atom, or which of its set's constants a slot equals. It gets its bits when a machine first asks it.
class Observations {
 public:
  using Question = std::variant<ir::AtomId, ir::Slot>;
  struct Bits {
    uint32_t word = 0;
    uint32_t shift = 0;
    uint32_t width = 0;

    uint64_t mask() const { return ((uint64_t{1} << width) - 1) << shift; }
  };
  struct Answer {
    Bits bits;
    bool reads_return = false;
    uint32_t askers = 0;  // a bit for each ir::NodeKind

    bool is_asked_by(ir::NodeKind kind) const { return (askers >> static_cast<int>(kind) & 1) != 0; }
    // Whether an event that starts a node must work it out. A call does so for its return, too.
    bool is_needed_at_start() const {
      return is_asked_by(ir::NodeKind::Event) || is_asked_by(ir::NodeKind::PendingCall) ||
             (is_asked_by(ir::NodeKind::MatchedCall) && !reads_return);
    }
  };

  // Whether there is a machine to remember steps of, none that is stepped by the engine, and room for every answer.
  static bool suit(const std::vector<MachineLayout>& layouts, const ir::Guards& guards, const ConstantSets& sets);

  Observations(const ir::Guards& guards, const ConstantSets& sets) : guards_(guards), sets_(sets) {}

  Bits ask(const Question& question, ir::NodeKind asker);
  const std::map<Question, Answer>& answers() const { return answers_; }
  uint32_t words() const { return next_.word + 1; }

 private:
  const ir::Guards& guards_;
  const ConstantSets& sets_;
  std::map<Question, Answer> answers_;
  Bits next_;
};

}  // namespace nwp::codegen
