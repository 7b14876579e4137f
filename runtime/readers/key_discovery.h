#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "runtime/readers/read_options.h"
#include "runtime/readers/sink.h"

namespace nwp::runtime {

// For a reading that is wanted only for the keys that it looks up.
class Discarder final : public Sink {
 public:
  std::unique_ptr<TraceSink> open(TraceOrigin origin) override;
  void bad_record(const InputError& error) override { throw error; }
};

// Keeps the first bytes of the input, so that its keys can be listed afterwards. Looking for them all along would slow
// every reader down.
class InputSample {
 public:
  std::unique_ptr<ByteSource> tap(std::unique_ptr<ByteSource> file);
  bool is_full() const { return room_ == 0; }
  std::vector<std::string> keys(const ReadOptions& options) const;

 private:
  std::deque<std::string> heads_;
  size_t room_ = 128 << 10;
};

}  // namespace nwp::runtime
