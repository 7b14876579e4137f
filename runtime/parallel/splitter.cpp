#include "runtime/parallel/splitter.h"

#include <utility>

#include "runtime/parallel/cores.h"

namespace nwp::runtime {
namespace {

// In units of ReadOptions::part_bytes.
constexpr uint64_t kLeastPartsAhead = 16;
constexpr uint64_t kLongestPart = 128;

}  // namespace

class Splitter::Part final : public Runner, private ByteSource {
 public:
  Part(Splitter& splitter, size_t number)
      : splitter_(splitter),
        tape_(splitter.in_.fields),
        reading_{*this, splitter.in_.file, splitter.in_.fields, splitter.part_options_, tape_},
        reader_(splitter.make_reader_(reading_, number)) {}

  bool claim() override {
    next_ = splitter_.claimed_;
    const std::optional<uint64_t> seam = splitter_.find_seam(next_ + splitter_.part_bytes_);
    if (seam) splitter_.claimed_ = end_ = *seam;
    return seam.has_value();
  }

  bool prepare() override {
    if (std::exchange(is_uncommitted_, true)) reader_->forget_dropped_part();
    tape_.clear();
    reader_->cursor().restart(*this, {.offset = next_, .line = 1, .line_offset = next_});
    try {
      reader_->read_part();
      return true;
    } catch (const InputError&) {
      return false;
    }
  }

  void commit() override {
    is_uncommitted_ = false;
    JsonCursor::Bookmark& reached = splitter_.reached_;
    const JsonCursor::Bookmark end = reader_->cursor().bookmark();
    reader_->hand_over(tape_, reached.line - 1);
    reached = {end_, reached.line + end.line - 1, end.line > 1 ? end.line_offset : reached.line_offset};
    splitter_.file_->seek(end_);
  }

 private:
  size_t read(char* into, size_t capacity) override {
    if (next_ == end_) return 0;
    const size_t size = splitter_.file_->read_at(next_, into, std::min(capacity, end_ - next_));
    if (size == 0) fail_stream("the file has shrunk");
    next_ += size;
    return size;
  }

  Splitter& splitter_;
  uint64_t next_ = 0;
  uint64_t end_ = 0;
  bool is_uncommitted_ = false;
  Tape tape_;
  Reading reading_;
  std::unique_ptr<PartReader> reader_;
};

Splitter::Splitter(const Reading& reading, size_t scale, MakeReader make_reader)
    : in_(reading),
      file_(reading.options.jobs != 1 && !reading.fields.on_lookup ? reading.text.as_seekable() : nullptr),
      part_bytes_(scale * reading.options.part_bytes),
      make_reader_(std::move(make_reader)),
      pause_(2 * part_bytes_) {
  if (file_ != nullptr && file_->size() >= kLeastPartsAhead * in_.options.part_bytes &&
      thread_count(in_.options.jobs) > 1)
    next_try_ = in_.options.part_bytes;
}

Splitter::~Splitter() = default;

void Splitter::read_ahead(JsonCursor& cursor, Seam seam) {
  seam_ = std::move(seam);
  reached_ = cursor.bookmark();
  claimed_ = reached_.offset;
  if (parts_.empty()) {
    part_options_ = in_.options;
    part_options_.jobs = 1;
    while (parts_.size() < runners_for(thread_count(in_.options.jobs)))
      parts_.push_back(std::make_unique<Part>(*this, parts_.size()));
  }
  std::vector<Runner*> runners;
  runners.reserve(parts_.size());
  for (const auto& part : parts_) runners.push_back(part.get());
  run_relay(runners);
  // Where parts keep failing, they are tried ever more rarely.
  pause_ = reached_.offset - cursor.offset() > pause_ ? 2 * part_bytes_ : 2 * pause_;
  next_try_ = reached_.offset + pause_;
  if (reached_.offset != cursor.offset()) cursor.restart(*file_, reached_);
}

std::optional<uint64_t> Splitter::find_seam(uint64_t from) const {
  char piece[16 << 10];
  size_t wanted = 1 << 10;
  for (uint64_t at = from; at < from + kLongestPart * in_.options.part_bytes; wanted = sizeof piece) {
    const std::string_view text(piece, file_->read_at(at, piece, wanted));
    if (const size_t found = text.find(seam_.bytes); found != std::string_view::npos)
      return at + found + seam_.record_at;
    if (text.size() < wanted) break;
    at += text.size() - seam_.bytes.size();
  }
  return std::nullopt;
}

}  // namespace nwp::runtime
