// Times alone do not say how a thread's records nest: slices may have the same interval, and an E may lack its B. What
// the times leave open is settled here, from the order of writing and from the names.
#include <algorithm>
#include <unordered_map>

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
  sort_stably(slices, [](const ChromeRecord* a, const ChromeRecord* b) {
    if (a->time != b->time) return a->time < b->time;
    if (a->phase != b->phase) return a->phase == Phase::LastChild;
    return a->end != b->end ? a->end > b->end : lasts(*a) && a->place > b->place;
  });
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

bool names_differ(ChromeRecord* begin, ChromeRecord* end) {
  const std::optional<std::string_view> called = name_in(begin);
  const std::optional<std::string_view> returned = name_in(end);
  return called && returned && *called != *returned;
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

void put_in_order(ChromeThread& thread, Sink& sink) {
  if (thread.is_async) nest_written_pairs(thread.marks);
  sort_stably(thread.marks, [](const ChromeRecord* a, const ChromeRecord* b) { return a->time < b->time; });
  sort_slices(thread.completes);
  if (!match_by_nesting(thread.marks)) NameMatcher(thread, sink).match();
}

}  // namespace nwp::runtime
