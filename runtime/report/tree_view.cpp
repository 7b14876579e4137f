#include "runtime/report/tree_view.h"

#include <algorithm>
#include <map>
#include <set>

#include "runtime/report/explanation.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

class TreeView {
 public:
  TreeView(const Program& program, const Verdict& violation, const Excerpt& excerpt)
      : program_(program), violation_(violation) {
    const auto timed = [this](const RecordedEvent& event) { return time_of(event).has_value(); };
    by_time_ = !excerpt.empty() && std::all_of(excerpt.begin(), excerpt.end(), timed);
    for (const RecordedEvent& event : excerpt) add_event(event);
    add_path(violation.open_calls, true);
    if (const std::optional<Offender>& offender = violation.offender) {
      add_path(offender->ancestors, false);
      Row& row = rows_[offender->event];
      row.depth = offender->ancestors.omitted + offender->ancestors.calls.size();
      row.name = offender->name;
      row.values = offender->values;
      row.offends = true;
    }
  }

  std::string html() const {
    if (rows_.empty()) return "";
    std::set<uint64_t> depths;
    for (const auto& [number, row] : rows_) depths.insert(row.depth);
    std::string page = concat("<table class=tree><tr><th class=n>event<th>node<th class=axis>",
                              by_time_ ? "timeline, " + duration_text(*latest_ - *earliest_) : "events in order");
    uint64_t previous = 0;
    for (const auto& [number, row] : rows_) {
      if (const uint64_t next = std::min(number, first_event_); next > previous + 1) {
        append(page, "\n<tr class=gap><td><td colspan=2>", counted(next - previous - 1, "event"), " not shown");
      }
      previous = number;
      append_row(page, number, row, std::distance(depths.begin(), depths.find(row.depth)));
    }
    return page + "\n</table>\n";
  }

 private:
  static constexpr size_t kMostCallsOfPath = 12;
  static constexpr size_t kMostIndents = 24;

  // Wide enough for the difference of any two times.
  using Position = __int128;

  struct Row {
    uint64_t depth = 0;
    std::string name;
    std::vector<FieldValue> values;
    std::optional<Position> start;  // if that is in the excerpt
    std::optional<Position> end;
    bool on_timeline = false;
    bool offends = false;
    bool decides = false;
  };

  std::optional<int64_t> time_of(const RecordedEvent& event) const {
    for (const FieldValue& value : event.values) {
      const auto* time = std::get_if<int64_t>(&value.value);
      if (time != nullptr && program_.fields[value.field].name.view() == "time") return *time;
    }
    return std::nullopt;
  }

  void add_event(const RecordedEvent& event) {
    first_event_ = std::min(first_event_, event.number);
    const Position position = by_time_ ? Position{*time_of(event)} : Position{event.number};
    earliest_ = std::min(earliest_.value_or(position), position);
    latest_ = std::max(latest_.value_or(position), position);
    Row& row = rows_[event.node];
    row.depth = event.depth;
    row.on_timeline = true;
    if (event.number == event.node || row.name.empty()) row.name = event.name;
    if (event.number == event.node) row.start = position;
    if (event.kind != EventKind::Call) row.end = position;
    if (event.number == violation_.event && !violation_.at_end) {
      row.decides = true;
      decided_at_ = position;
    }
    const Array<uint64_t> read = program_.properties[violation_.property].fields;
    for (const FieldValue& value : event.values) {
      // A return mostly repeats its call.
      const auto same = [&](const FieldValue& had) { return had.field == value.field && had.value == value.value; };
      if (std::find(read.begin(), read.end(), value.field) == read.end()) continue;
      if (std::none_of(row.values.begin(), row.values.end(), same)) row.values.push_back(value);
    }
  }

  void add_path(const CallPath& path, bool open) {
    for (size_t at = path.calls.size() - std::min(path.calls.size(), kMostCallsOfPath); at < path.calls.size(); ++at) {
      Row& row = rows_[path.calls[at].event];
      row.depth = path.omitted + at;
      row.name = path.calls[at].name;
      row.on_timeline |= open && earliest_;
    }
  }

  static std::string duration_text(Position nanoseconds) {
    constexpr std::string_view kUnits[] = {" ns", " µs", " ms", " s"};
    size_t unit = 0;
    for (; unit < 3 && nanoseconds >= 10'000; ++unit) nanoseconds /= 1000;
    return concat(with_commas(static_cast<uint64_t>(nanoseconds)), kUnits[unit]);
  }

  std::string percent(Position length) const {
    const auto thousandths =
        static_cast<int>(std::max<Position>(length, 0) * 1000 / std::max<Position>(*latest_ - *earliest_, 1));
    return concat(thousandths / 10, '.', thousandths % 10, '%');
  }

  void append_row(std::string& page, uint64_t number, const Row& row, size_t level) const {
    append(page, "\n<tr",
           row.offends   ? " class=offends"
           : row.decides ? " class=decides"
                         : "",
           "><td class=n>", number, "<td class=node style=\"--level:", std::min(level, kMostIndents), "\"><b>",
           markup_escaped(name_text(row.name)), "</b>", row.offends ? " <em>offender</em>" : "",
           row.decides ? " <em>decided here</em>" : "", " <span>", markup_escaped(values_text(program_, row.values)),
           "</span><td class=axis><div>");
    if (row.on_timeline) {
      const Position start = row.start.value_or(*earliest_);
      append(page, "<i style=\"left:", percent(start - *earliest_),
             ";width:", percent(row.end.value_or(*latest_) - start), "\"></i>");
    }
    if (decided_at_) append(page, "<u style=\"left:", percent(*decided_at_ - *earliest_), "\"></u>");
    page += "</div>";
  }

  const Program& program_;
  const Verdict& violation_;
  std::map<uint64_t, Row> rows_;  // by the number of the node's first event
  bool by_time_ = false;
  uint64_t first_event_ = ~uint64_t{0};
  std::optional<Position> earliest_, latest_, decided_at_;
};

}  // namespace

std::string tree_view(const Program& program, const Verdict& violation, const Excerpt& excerpt) {
  return TreeView(program, violation, excerpt).html();
}

}  // namespace nwp::runtime
