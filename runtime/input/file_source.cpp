#include "runtime/input/file_source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "runtime/input/error.h"
#include "runtime/input/interrupt.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

FileSource::FileSource(const std::string& path, BeforeRead before_read)
    : owned_(path != "-"), before_read_(std::move(before_read)) {
  // Opening a named pipe would wait for its writer, where no interrupt is seen; the first read waits instead.
  if (owned_) descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor_ < 0) fail_stream(concat("cannot open the file: ", std::strerror(errno)));
  struct stat status = {};
  regular_ = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  if (regular_) progress_.file_bytes = status.st_size;
  starts_at_zero_ = owned_ || lseek(descriptor_, 0, SEEK_CUR) == 0;
  // A larger pipe means fewer switches between the writer and this process. Failure changes nothing else.
  if (S_ISFIFO(status.st_mode)) fcntl(descriptor_, F_SETPIPE_SZ, 1 << 20);
}

FileSource::~FileSource() {
  if (owned_) close(descriptor_);
}

size_t FileSource::read_at(uint64_t offset, char* into, size_t capacity) const {
  return std::max<ssize_t>(pread(descriptor_, into, capacity, static_cast<off_t>(offset)), 0);
}

void FileSource::seek(uint64_t offset) {
  progress_.bytes_read = offset;
  has_moved_ = true;
  stop_if_interrupted();
  if (before_read_) before_read_(progress_);
}

size_t FileSource::read(char* into, size_t capacity) {
  if (std::exchange(has_moved_, false)) lseek(descriptor_, static_cast<off_t>(progress_.bytes_read), SEEK_SET);
  for (;;) {
    stop_if_interrupted();
    progress_.will_wait = !regular_ && !is_readable(descriptor_);
    if (before_read_) before_read_(progress_);
    if (progress_.will_wait) wait_until_readable(descriptor_);
    const ssize_t got = ::read(descriptor_, into, capacity);
    // Ctrl-C also ends the program that writes into the pipe, and that is not the end of the trace.
    if (got == 0) stop_if_interrupted();
    if (got >= 0) {
      progress_.bytes_read += got;
      return got;
    }
    if (errno != EINTR && errno != EAGAIN) fail_stream(concat("cannot read the file: ", std::strerror(errno)));
  }
}

}  // namespace nwp::runtime
