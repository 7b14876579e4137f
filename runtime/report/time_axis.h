#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/report/clock.h"
#include "runtime/report/outline.h"

namespace nwp::runtime {

// Places nodes from left to right: by the clock if most have times, and else by the numbers of their events.
class TimeAxis {
 public:
  struct Extent {
    Nanoseconds from = 0;
    Nanoseconds to = 0;

    Nanoseconds length() const { return to - from; }
  };

  // It spans all the nodes.
  explicit TimeAxis(const std::vector<OutlineNode>& nodes);

  // Narrows it, if `focus` would be too thin to see.
  void zoom_to(Extent focus);

  bool is_clock() const { return is_clock_; }
  // An open node runs to the end. Nothing for a node that lacks a time.
  std::optional<Extent> extent_of(const OutlineNode& node) const;
  // From 0 to 1,000, across what is shown.
  int position_of(Nanoseconds point) const;
  bool shows(Extent extent) const { return extent.to >= shown_.from && extent.from <= shown_.to; }

  // Round offsets from the start of the trace. The first is at the left edge.
  std::vector<std::pair<Nanoseconds, std::string>> ticks() const;
  int tick_distance() const { return position_of(shown_.from + step_); }
  // "52 ms from 2023-11-14T22:13:20Z"
  std::string caption() const;

 private:
  void choose_step();

  bool is_clock_ = false;
  Extent whole_;
  Extent shown_;
  Nanoseconds step_ = 1;
};

}  // namespace nwp::runtime
