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
class FileSource final : public ByteSource {
 public:
  using BeforeRead = std::function<void(const ReadProgress&)>;

  explicit FileSource(const std::string& path, BeforeRead before_read = {});
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;
  ~FileSource() override;

  size_t read(char* into, size_t capacity) override;
  bool is_regular_file() const { return regular_; }

 private:
  int descriptor_ = 0;
  bool owned_ = false;
  bool regular_ = false;
  ReadProgress progress_;
  BeforeRead before_read_;
};

}  // namespace nwp::runtime
