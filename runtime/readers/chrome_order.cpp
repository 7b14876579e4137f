// Times alone do not say how a thread's records nest: slices may have the same interval, and an E may lack its B. What
// the times leave open is settled here, from the order of writing and from the names.
#include <algorithm>
#include <unordered_map>
#include <utility>

#include "runtime/readers/chrome_thread.h"

namespace nwp::runtime {
namespace {

using Phase = ChromeRecord::Phase;
using Records = std::vector<ChromeRecord*>;

template <class Less>
void sort_stably(Records& records, Less less) {
  if (!std::is_sorted(records.begin(), records.end(), less)) std::stable_sort(records.begin(), records.end(), less);
}

std::optional<std::string_view> name_in(ChromeRecord* record) { return Rows::name_in(record->row()); }

bool lasts(const ChromeRecord& slice) { return slice.end > slice.time; }

bool encloses(const ChromeRecord& outer, const ChromeRecord& inner) {
  return outer.time <= inner.time && inner.end <= outer.end && (outer.time < inner.time || inner.end < outer.end);
}

// Some tools write a slice when it starts, and others when it ends. Neighbours that nest show which. A slice of length
// 0 just before the start of the next, or just after the end of the previous, could be a sibling, and shows nothing.
bool is_written_children_first(const Records& slices) {
  int64_t votes = 0;
  for (size_t at = 1; at < slices.size(); ++at) {
    const ChromeRecord& earlier = *slices[at - 1];
    const ChromeRecord& later = *slices[at];
    if (earlier.end <= later.time) continue;
    votes += static_cast<int>(encloses(later, earlier)) - static_cast<int>(encloses(earlier, later));
  }
  return votes > 0;
}

// Moves each slice before the trees that were written just before it and whose roots are greater. If they all nest,
// that sorts them in linear time.
template <class Less>
Records with_parents_first(const Records& slices, Less less) {
  std::vector<size_t> first_inside(slices.size());
  for (size_t at = 0; at < slices.size(); ++at) {
    size_t first = at;
    while (first > 0 && less(slices[at], slices[first - 1])) first = first_inside[first - 1];
    first_inside[at] = first;
  }
  // Before a slice come its ancestors, and all that was written before its tree.
  Records moved(slices.size());
  std::vector<size_t> ancestors;
  for (size_t at = slices.size(); at-- > 0;) {
    while (!ancestors.empty() && ancestors.back() > at) ancestors.pop_back();
    moved[first_inside[at] + ancestors.size()] = slices[at];
    ancestors.push_back(first_inside[at]);
  }
  return moved;
}

// Outer slices first.
void sort_slices(Records& slices) {
  if (!is_written_children_first(slices)) {
    return sort_stably(slices, [](const ChromeRecord* a, const ChromeRecord* b) {
      return a->time != b->time ? a->time < b->time : a->end > b->end;
    });
  }
  const ChromeRecord* later = nullptr;
  for (auto slice = slices.rbegin(); slice != slices.rend(); ++slice) {
    ChromeRecord& record = **slice;
    if (lasts(record)) {
      later = &record;
    } else if (record.phase == Phase::Complete && record.end == record.time && later != nullptr &&
               later->end == record.time) {
      record.phase = Phase::LastChild;
    }
  }
  const auto less = [](const ChromeRecord* a, const ChromeRecord* b) {
    if (a->time != b->time) return a->time < b->time;
    if (a->phase != b->phase) return a->phase == Phase::LastChild;
    return a->end != b->end ? a->end > b->end : lasts(*a) && a->place > b->place;
  };
  Records moved = with_parents_first(slices, less);
  std::ranges::is_sorted(moved, less) ? slices.swap(moved) : sort_stably(slices, less);
}

// clang writes each `b` together with its `e`, once the slice has ended. Sorting those by time alone would pair them
// anew wherever two start together.
void nest_written_pairs(Records& marks) {
  Records slices;
  std::unordered_map<ChromeRecord*, ChromeRecord*> ends;
  if (marks.size() % 2 != 0) return;
  for (size_t at = 0; at < marks.size(); at += 2) {
    if (marks[at]->phase != Phase::Begin || marks[at + 1]->phase != Phase::End) return;
    if (marks[at + 1]->time < marks[at]->time) return;
  }
  for (size_t at = 0; at < marks.size(); at += 2) {
    marks[at]->end = marks[at + 1]->time;
    slices.push_back(marks[at]);
    ends[marks[at]] = marks[at + 1];
  }
  if (std::ranges::is_sorted(marks, {}, &ChromeRecord::time)) return;
  sort_slices(slices);
  marks.clear();
  Records open;
  for (ChromeRecord* slice : slices) {
    for (; !open.empty() && open.back()->end <= slice->time; open.pop_back()) marks.push_back(ends[open.back()]);
    open.push_back(marks.emplace_back(slice));
  }
  for (; !open.empty(); open.pop_back()) marks.push_back(ends[open.back()]);
}

bool names_differ(ChromeRecord* begin, ChromeRecord* end) { return Rows::names_differ(begin->row(), end->row()); }

// Sets ChromeRecord::begin for all marks, and returns whether they are in the order of their times and each E has the
// name of its B. Begins and ends follow no pattern, so it has no branch on them.
bool link_plain_marks(const Records& marks) {
  Records open(64);  // from 1
  size_t depth = 0;
  bool is_odd = false;
  int64_t latest = INT64_MIN;
  for (ChromeRecord* mark : marks) {
    if (depth + 1 == open.size()) open.resize(2 * open.size());
    const size_t closes = static_cast<size_t>(mark->phase == Phase::End) & static_cast<size_t>(depth > 0);
    open[depth + 1] = mark;
    ChromeRecord* begin = open[depth + 1 - closes];
    mark->end = std::bit_cast<int64_t>(begin);
    is_odd |= names_differ(begin, mark);
    is_odd |= mark->time < std::exchange(latest, mark->time);
    depth += static_cast<size_t>(mark->phase == Phase::Begin) - closes;
  }
  return !is_odd;
}

// The usual case. Returns false as soon as an E has another name than the open B.
bool match_by_nesting(const Records& marks) {
  Records open;
  for (ChromeRecord* mark : marks) {
    if (mark->phase == Phase::Begin) {
      open.push_back(mark);
    } else if (mark->phase == Phase::End && !open.empty()) {
      if (names_differ(open.back(), mark)) return false;
      open.back()->end = mark->time;
      open.pop_back();
    }
  }
  return true;
}

// An open B has its own E to come if the E records of its name that no later B accounts for suffice for all open B
// records of that name.
class NameMatcher {
 public:
  NameMatcher(const ChromeThread& thread, Sink& sink) : thread_(thread), sink_(sink) {}

  void match() {
    const Records& marks = thread_.marks;
    std::vector<size_t> spare_after(marks.size());
    for (size_t at = marks.size(); at-- > 0;) {
      size_t& spare = tally_of(marks[at]).spare_ends;
      spare_after[at] = spare;
      if (marks[at]->phase == Phase::End) ++spare;
      if (marks[at]->phase == Phase::Begin && spare > 0) --spare;
    }
    for (size_t at = 0; at < marks.size(); ++at) {
      ChromeRecord* mark = marks[at];
      Tally& tally = tally_of(mark);
      tally.spare_ends = spare_after[at];
      if (mark->phase == Phase::Begin) {
        mark->end = ChromeRecord::kNever;
        open_.push_back(mark);
        ++tally.open;
      } else if (mark->phase == Phase::End && !open_.empty()) {
        take_end(mark);
      }
    }
  }

 private:
  static constexpr ptrdiff_t kMostCrossed = 1024;

  struct Tally {
    size_t spare_ends = 0;
    size_t open = 0;
  };

  Tally& tally_of(ChromeRecord* mark) { return tallies_[name_in(mark)]; }

  void take_end(ChromeRecord* end) {
    auto closed = open_.rbegin();
    if (names_differ(*closed, end)) {
      const Tally& innermost = tally_of(*closed);
      if (innermost.spare_ends < innermost.open) {
        sink_.note(Note::MismatchedName);
      } else {
        // Async slices need not nest, so there the name decides.
        const auto last = closed + (thread_.is_async ? std::min(kMostCrossed, std::ssize(open_)) : 0);
        closed = std::find_if(closed, last, [end](ChromeRecord* begin) { return name_in(begin) == name_in(end); });
        end->phase = closed == last ? Phase::Stray : Phase::OuterEnd;
        if (closed == last) return;
        end->end = static_cast<int64_t>((*closed)->place);
      }
    }
    (*closed)->end = end->time;
    --tally_of(*closed).open;
    open_.erase(std::next(closed).base());
  }

  const ChromeThread& thread_;
  Sink& sink_;
  std::unordered_map<std::optional<std::string_view>, Tally> tallies_;
  Records open_;
};

}  // namespace

void put_in_order(ChromeThread& thread, Sink& sink, bool may_nest_plainly) {
  if (may_nest_plainly && !thread.is_async && thread.completes.empty()) {
    thread.nests_plainly = link_plain_marks(thread.marks);
    if (thread.nests_plainly) return;
    for (ChromeRecord* mark : thread.marks) mark->end = ChromeRecord::kNever;
  }
  if (thread.is_async) nest_written_pairs(thread.marks);
  sort_stably(thread.marks, [](const ChromeRecord* a, const ChromeRecord* b) { return a->time < b->time; });
  sort_slices(thread.completes);
  if (!match_by_nesting(thread.marks)) NameMatcher(thread, sink).match();
}

}  // namespace nwp::runtime
