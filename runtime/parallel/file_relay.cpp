#include "runtime/parallel/file_relay.h"

#include <sys/stat.h>

#include <deque>

#include "runtime/input/file_source.h"
#include "runtime/parallel/cores.h"
#include "runtime/parallel/relay.h"
#include "runtime/parallel/tape.h"
#include "runtime/readers/spans/store.h"

namespace nwp::runtime {
namespace {

constexpr uint64_t kLargestSmallFile = 16 << 20;
constexpr uint64_t kLeastBytesOfRun = 2 << 20;
// Opening a file and setting its reader up take as long as reading this much.
constexpr uint64_t kOverheadBytes = 32 << 10;

}  // namespace

class FileRelay::FileRunner final : public Runner {
 public:
  FileRunner(FileRelay& relay, size_t number)
      : relay_(relay),
        options_(relay.inputs_.options()),
        tape_(relay.inputs_.fields()),
        spans_(relay.inputs_.spans().part(number)) {
    options_.jobs = 1;
  }

  bool claim() override {
    file_ = relay_.claimed_++;
    return file_ < relay_.run_end_;
  }

  bool prepare() override {
    const std::string& file = relay_.files_[file_];
    tape_.clear();
    spans_.forget_traces();
    try {
      return Inputs(relay_.inputs_.fields(), options_, tape_, spans_)
                 .read(std::make_unique<FileSource>(file), file)
                 .had_events &&
             spans_.can_be_merged();
    } catch (const InputError&) {
      return false;
    }
  }

  void commit() override {
    const std::string& file = relay_.files_[file_];
    relay_.before_file_(file);
    tape_.play(relay_.inputs_.sink());
    SpanStore& all = relay_.inputs_.spans();
    if (!spans_.traces().empty()) all.merge(spans_, all.add_file(file), 0);
    relay_.done_ = file_ + 1;
  }

 private:
  FileRelay& relay_;
  ReadOptions options_;
  Tape tape_;
  SpanStore& spans_;
  size_t file_ = 0;
};

size_t FileRelay::read_from(size_t first) {
  if (inputs_.options().jobs == 1 || first + 2 > files_.size()) return first;
  if (first >= run_end_) {
    uint64_t bytes = 0;
    run_end_ = find_run(first, bytes);
    run_pays_ = bytes >= kLeastBytesOfRun;
  }
  const size_t threads = run_pays_ ? std::min(thread_count(inputs_.options().jobs), run_end_ - first) : 1;
  if (threads < 2) return first;
  claimed_ = done_ = first;
  std::deque<FileRunner> owned;
  std::vector<Runner*> runners;
  while (runners.size() < runners_for(threads)) runners.push_back(&owned.emplace_back(*this, runners.size()));
  run_relay(runners);
  return done_;
}

size_t FileRelay::find_run(size_t first, uint64_t& bytes) const {
  size_t end = first;
  for (struct stat status = {}; end < files_.size() && files_[end] != "-"; ++end) {
    if (stat(files_[end].c_str(), &status) != 0 || !S_ISREG(status.st_mode) ||
        static_cast<uint64_t>(status.st_size) > kLargestSmallFile)
      break;
    bytes += status.st_size + kOverheadBytes;
  }
  return end;
}

}  // namespace nwp::runtime
