#include "runtime/live/kafka/partition.h"

#include "runtime/live/court.h"

namespace nwp::runtime {
namespace {

// However old they are, so many bytes are read again. In a quiet topic, spans can be very late and still be known.
constexpr uint64_t kLeastLookBack = 64 << 20;
constexpr int kLandmarksPerLookBack = 16;

}  // namespace

Partition::Partition(int32_t number, const Bookmark& inherited, uint64_t history_bytes,
                     const Surroundings& surroundings)
    : number_(number),
      inherited_(inherited),
      around_(surroundings),
      assembler_(surroundings.options, history_bytes, surroundings.court),
      position_(inherited.from),
      frontier_(inherited.from),
      landmarks_{{inherited.from, {}, 0}} {}

void Partition::take(const KafkaRecord& record) {
  const bool again = record.offset < frontier_;
  if (!again) {
    pass_landmark(record);
    frontier_ = record.offset + 1;
    idle_ = {};
    if (!dropped_.empty()) dropped_ = TraceKeys();
  }
  position_ = record.offset + 1;
  at_end_ = false;
  clock_ = std::max({clock_, record.time, record.offset >= inherited_.offset ? inherited_.clock : clock_});
  std::span<const Arrival> arrivals;
  try {
    arrivals = decode(record.value);
  } catch (const InputError& error) {
    if (!again && record.offset >= inherited_.offset) around_.on_unreadable(*this, record, error);
  }
  for (const Arrival& arrival : arrivals) assembler_.prefetch(arrival.key);
  assembler_.advance(clock_);
  for (const Arrival& arrival : arrivals) take_arrival(record, arrival, again);
}

// Protobuf starts with the byte of a line feed, so JSON that starts with white space is only the second guess.
std::span<const Arrival> Partition::decode(std::string_view value) const {
  const size_t first = value.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos || value[first] != '{')
    return around_.intake.decode(value, OtlpEncoding::Protobuf);
  try {
    if (first > 0) return around_.intake.decode(value, OtlpEncoding::Protobuf);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the other decoder has the say
  }
  return around_.intake.decode(value, OtlpEncoding::Json);
}

void Partition::take_arrival(const KafkaRecord& record, const Arrival& arrival, bool again) {
  if (again) {
    if (dropped_.contains(arrival.key)) assembler_.add(arrival, {clock_, record.offset});
  } else if (record.offset < inherited_.offset ||
             (record.offset < inherited_.seen && assembler_.is_inherited(arrival.key))) {
    assembler_.inherit(arrival);
  } else {
    around_.court.counts().spans += arrival.spans;
    if (assembler_.add(arrival, {clock_, record.offset})) around_.on_new_trace(*this, record, arrival);
  }
}

void Partition::reach_end(int64_t end) {
  position_ = std::max(position_, end);
  frontier_ = std::max(frontier_, position_);
  at_end_ = true;
}

// The stamps of traces come from the records alone, so that another reader gives them the same.
void Partition::stay_idle(Millis time) {
  idle_ += time;
  assembler_.advance(clock_ + idle_);
}

void Partition::shed() {
  const std::optional<Assembler::Start> oldest = assembler_.oldest();
  if (!oldest) return;
  assembler_.release(dropped_);
  position_ = oldest->offset;
  clock_ = oldest->time;
  at_end_ = false;
}

void Partition::close() {
  if (closed_) return;
  if (at_end_) assembler_.judge_whole();
  final_ = bookmark();
  closed_ = true;
  assembler_.give_up_all("when the monitor left it to the group's next reader");
}

std::optional<Bookmark> Partition::bookmark() {
  if (closed_) return final_;
  if (position_ < inherited_.offset) return std::nullopt;
  const Assembler::Start start =
      assembler_.oldest().value_or(Assembler::Start{std::max(clock_, inherited_.clock), position_});
  const int64_t from = earliest_needed(start.offset, start.time);
  if (from >= std::max(inherited_.offset, inherited_.seen)) assembler_.forget_inherited();
  return Bookmark{start.offset, from, std::max(frontier_, inherited_.seen), start.time};
}

void Partition::pass_landmark(const KafkaRecord& record) {
  const Landmark& last = landmarks_.back();
  // Only a place that is far enough back in both ways is of use.
  if (bytes_read_ - last.bytes >= kLeastLookBack / kLandmarksPerLookBack &&
      clock_ - last.clock >= around_.options.max_trace_age / kLandmarksPerLookBack) {
    landmarks_.push_back({record.offset, clock_, bytes_read_});
  }
  bytes_read_ += record.value.size();
}

// One age back covers the traces that straddle the offset. The second covers those that were given up at about that
// time, and whose root may yet come.
int64_t Partition::earliest_needed(int64_t offset, Millis clock) {
  const uint64_t bytes = std::prev(std::ranges::upper_bound(landmarks_, offset, {}, &Landmark::offset))->bytes;
  while (landmarks_.size() > 1 && landmarks_[1].clock + 2 * around_.options.max_trace_age < clock &&
         landmarks_[1].bytes + kLeastLookBack <= bytes) {
    landmarks_.pop_front();
  }
  return landmarks_[0].offset;
}

}  // namespace nwp::runtime
