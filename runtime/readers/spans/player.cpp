#include "runtime/readers/spans/player.h"

#include <algorithm>
#include <bit>
#include <map>

#include "runtime/text/escape.h"

namespace nwp::runtime {

SpanPlayer::SpanPlayer(const Fields& fields, const SpanIds& ids, std::span<const std::string_view> files, Sink& sink,
                       std::string_view own_file)
    : fields_(fields),
      ids_(ids),
      files_(files),
      own_file_(own_file),
      sink_(sink),
      rows_(fields),
      tree_(fields, rows_),
      feeder_(fields, rows_, ids),
      batch_(fields, rows_) {}

const SpanTree& SpanPlayer::arrange(SpanRecord* latest) {
  tree_.build(latest);
  has_batch_ = takes_batches_ && batch_.load(tree_);
  ties_.clear();
  return tree_;
}

void SpanPlayer::play(std::string_view trace_id, bool alone) {
  trace_id_ = trace_id;
  note_oddities();
  const SpanRecord& first = *tree_[0].span;
  Ties* ties = this;
  const auto fed = sink_.open({own_file_.empty() ? files_[first.file] : own_file_, std::string(trace_id), this, alone,
                               tree_.oddities().has_ties ? ties : nullptr, this});
  try {
    has_batch_ ? fed->feed_all(batch_.events()) : feeder_.feed(tree_, trace_id, *fed);
  } catch (InputError& error) {
    if (error.file.empty()) {
      error = {concat(error.cause, " (trace ", abridged(trace_id), ")"), first.line, 0,
               std::string(files_[first.file])};
    }
    return sink_.bad_record(error);
  }
  fed->finish();
}

void SpanPlayer::feed_again(TraceSink& trace) const {
  try {
    SpanFeeder(fields_, rows_, ids_).feed(tree_, trace_id_, trace);
  } catch (const InputError&) {
    return;  // `play` will get there too, and report it
  }
}

void SpanPlayer::note_oddities() {
  const SpanTree::Oddities& odd = tree_.oddities();
  sink_.note(Note::MissingParent, odd.missing_parents);
  sink_.note(Note::ParentCycle, odd.cycles);
  sink_.note(Note::RepeatedSpan, odd.repeats);
  sink_.note(Note::MergedReport, odd.merged);
  sink_.note(Note::SharedId, odd.shared_ids);
  sink_.note(Note::NegativeDuration, odd.negative_durations);
  sink_.note(Note::OverlappingSiblings, odd.overlaps);
}

Location SpanPlayer::locate(Place place) const {
  if (place == 0) return {};
  const auto* span = std::bit_cast<const SpanRecord*>(place);
  return {files_[span->file], span->line, concat("span ", ids_.text_of(span->id))};
}

void SpanPlayer::find_ties() {
  std::map<std::pair<uint32_t, int64_t>, Tie> by_parent_and_start;
  for (uint32_t at = 0; at < tree_.spans().size(); ++at) {
    const SpanTree::Node& node = tree_[tree_.spans()[at]];
    by_parent_and_start[{node.parent, node.span->start}].push_back(at);
  }
  for (auto& [key, tie] : by_parent_and_start) {
    if (tie.size() > 1) ties_.push_back(std::move(tie));
  }
}

uint64_t SpanPlayer::count_orders(uint64_t most) {
  if (ties_.empty()) find_ties();
  uint64_t count = 1;
  for (const Tie& tie : ties_) {
    for (size_t choices = 2; choices <= tie.size() && count <= most; ++choices) count *= choices;
  }
  return count;
}

// The digits of the number, in the factorial system, say how far each span moves forward. All zeros is the written
// order, and the greatest number, which 0 stands for, reverses each tie.
void SpanPlayer::feed_in_order(uint64_t order, TraceSink& trace) {
  const std::vector<uint32_t>& written = tree_.spans();
  std::vector<uint32_t> spans = written;
  const bool reversed = order == 0;
  for (const Tie& tie : ties_) {
    Tie moved = tie;
    if (reversed) std::ranges::reverse(moved);
    for (size_t at = 1; at < moved.size() && order > 0; ++at) {
      const auto span = moved.begin() + at;
      std::rotate(span - order % (at + 1), span, span + 1);
      order /= at + 1;
    }
    for (size_t at = 0; at < tie.size(); ++at) spans[tie[at]] = written[moved[at]];
  }
  tree_.reorder(spans);
  feeder_.feed(tree_, trace_id_, trace);
}

}  // namespace nwp::runtime
