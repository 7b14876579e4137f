#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "runtime/input/source.h"

namespace nwp::runtime {

struct ReadProgress {
  uint64_t bytes_read = 0;
  uint64_t file_bytes = 0;  // 0 for a pipe
  bool will_wait = false;
};

// A file, a pipe, or standard input for the path "-". Throws InputError if it cannot be opened.
class FileSource final : public SeekableSource {
 public:
  using BeforeRead = std::function<void(const ReadProgress&)>;

  explicit FileSource(const std::string& path, BeforeRead before_read = {});
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;
  ~FileSource() override;

  size_t read(char* into, size_t capacity) override;
  SeekableSource* as_seekable() override { return regular_ && starts_at_zero_ ? this : nullptr; }
  uint64_t size() const override { return progress_.file_bytes; }
  size_t read_at(uint64_t offset, char* into, size_t capacity) const override;
  void seek(uint64_t offset) override;
  bool is_regular_file() const { return regular_; }

 private:
  int descriptor_ = 0;
  bool owned_ = false;
  bool regular_ = false;
  bool starts_at_zero_ = false;  // standard input may have been read in part already
  bool has_moved_ = false;
  ReadProgress progress_;
  BeforeRead before_read_;
};

}  // namespace nwp::runtime
