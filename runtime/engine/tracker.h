#pragma once

#include <vector>

#include "runtime/engine/stack_view.h"

namespace nwp::runtime {

// Follows the nodes that a query has not yet decided. Those that the same open call encloses, and that have brought
// the query to the same state, share their fate and move as one group.
class Tracker {
 public:
  enum class Keeps : uint8_t { Count, OneNode, AllNodes };
  struct Step {
    EventKind kind;
    const Value* values;
    Place place;
  };

  // What would come of the undecided nodes if the trace ended now. Built from the innermost open call outward.
  class Ending {
   public:
    explicit Ending(const Tracker& tracker);
    void close_call(uint32_t pending_letter);
    // These need all calls closed. `offenders` gives one node at most unless `all` is set.
    uint64_t count() const;
    std::vector<Offender> offenders(bool all) const;

   private:
    struct Bundle {
      uint32_t hedge;
      std::vector<size_t> groups;
      std::vector<uint64_t> calls;  // by depth
    };
    void add(Bundle bundle);
    void add_groups(const uint32_t* last_tree);

    const Tracker& tracker_;
    uint64_t depth_;
    uint32_t hedge_;
    size_t groups_left_;
    std::vector<Bundle> bundles_;
  };

  Tracker(const Program& program, Core& core, uint64_t machine, Keeps keeps);

  uint64_t machine() const { return machine_; }
  void clear() { groups_.clear(); }
  // A node has ended. Moves the nodes that are now certain to offend to `convicted`, or counts them.
  void follow(const Step& step, std::vector<Offender>& convicted);

 private:
  struct Group {
    uint64_t depth;
    uint32_t hedge;
    uint64_t count;
    std::vector<Offender> nodes;
  };

  void add_latest_node(const Step& step, uint64_t depth, uint32_t hedge, size_t first);
  void merge(Group& from, Group& into) const;
  void sift(size_t first, std::vector<Offender>& convicted);

  const Program& program_;
  const MachineCode& code_;
  Core& core_;
  uint64_t machine_;
  Keeps keeps_;
  StackView stack_;
  std::vector<Group> groups_;  // the outermost first
};

// The part of a rule that a set of failing outcomes blames.
std::optional<uint32_t> blamed_part(uint32_t outcomes);

}  // namespace nwp::runtime
