#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "runtime/readers/inputs.h"

namespace nwp::runtime {

// Reads files that are too small to be split side by side, and tells the sink of each in its turn.
class FileRelay {
 public:
  // It is called in order, before the sink hears of that file.
  using BeforeFile = std::function<void(const std::string& file)>;

  FileRelay(std::span<const std::string> files, Inputs& inputs, BeforeFile before_file)
      : files_(files), inputs_(inputs), before_file_(std::move(before_file)) {}

  // Reads from the file `first` on, if that pays, and returns the index of the next. It stops before one that is not a
  // small regular file or has any flaw, for the caller to read in the usual way. Throws what the sink throws.
  size_t read_from(size_t first);

 private:
  class FileRunner;

  // The end of the run of small files that starts at `first`. Adds their sizes to `bytes`.
  size_t find_run(size_t first, uint64_t& bytes) const;

  std::span<const std::string> files_;
  Inputs& inputs_;
  BeforeFile before_file_;
  size_t run_end_ = 0;
  bool run_pays_ = false;
  size_t claimed_ = 0;
  size_t done_ = 0;
};

}  // namespace nwp::runtime
