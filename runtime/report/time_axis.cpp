#include "runtime/report/time_axis.h"

#include <algorithm>

#include "runtime/text/strings.h"

namespace nwp::runtime {

TimeAxis::TimeAxis(const std::vector<OutlineNode>& nodes) {
  const size_t timed = std::ranges::count_if(nodes, [](const OutlineNode& node) { return node.start.has_value(); });
  is_clock_ = 2 * timed > nodes.size();
  std::vector<Nanoseconds> points;
  for (const OutlineNode& node : nodes) {
    if (!is_clock_) points.insert(points.end(), {node.event - 1, std::max(node.event, node.last_event)});
    if (is_clock_ && node.start) points.insert(points.end(), {*node.start, node.end.value_or(*node.start)});
  }
  if (!points.empty()) shown_ = whole_ = {std::ranges::min(points), std::ranges::max(points)};
  choose_step();
}

void TimeAxis::zoom_to(Extent focus) {
  constexpr int kThinnest = 40;  // as a share of the axis
  if (focus.length() == 0 || focus.length() * kThinnest >= whole_.length()) return;
  shown_ = {std::max(whole_.from, focus.from - 2 * focus.length()), std::min(whole_.to, focus.to + 2 * focus.length())};
  choose_step();
}

void TimeAxis::choose_step() {
  constexpr int kMostSteps = 7;
  step_ = 1;
  // 1, 2, 5, 10, 20, ...
  for (int round = 0; step_ * kMostSteps < shown_.length(); ++round) step_ = round % 3 == 1 ? step_ / 2 * 5 : step_ * 2;
  shown_.from -= (shown_.from - whole_.from) % step_;
}

std::optional<TimeAxis::Extent> TimeAxis::extent_of(const OutlineNode& node) const {
  const bool is_open = node.last_event == 0;
  if (!is_clock_) return Extent{node.event, is_open ? whole_.to : node.last_event};
  if (!node.start) return std::nullopt;
  return Extent{*node.start, is_open ? whole_.to : std::max(*node.start, node.end.value_or(*node.start))};
}

int TimeAxis::position_of(Nanoseconds point) const {
  return static_cast<int>((std::clamp(point, shown_.from, shown_.to) - shown_.from) * 1000 /
                          std::max<Nanoseconds>(shown_.length(), 1));
}

std::vector<std::pair<Nanoseconds, std::string>> TimeAxis::ticks() const {
  std::vector<std::pair<Nanoseconds, std::string>> ticks;
  for (Nanoseconds point = shown_.from; point <= shown_.to; point += step_) {
    const Nanoseconds offset = point - whole_.from;
    ticks.emplace_back(point, is_clock_ && offset != 0 ? duration_text(offset, kEveryDigit) : with_commas(offset));
  }
  return ticks;
}

std::string TimeAxis::caption() const {
  const auto length_text = [this](Extent extent) {
    return is_clock_ ? duration_text(extent.length()) : counted(extent.length(), "event");
  };
  const bool is_zoomed = shown_.length() < whole_.length();
  return concat(is_zoomed ? length_text(shown_) + " out of " : "", length_text(whole_),
                !is_clock_             ? ", in order"
                : is_date(whole_.from) ? " from " + date_text(static_cast<int64_t>(whole_.from / 1'000'000 * 1'000'000))
                                       : "");
}

}  // namespace nwp::runtime
