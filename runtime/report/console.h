#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <utility>

#include "runtime/input/file_source.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

enum class Style : uint8_t { Strong, Faint, Good, Bad, Caution };

// Buffered text on its way to a file descriptor.
class Output {
 public:
  explicit Output(int descriptor);
  // One that keeps its text until `take`.
  Output() : Output(kInMemory) {}

  template <class... Pieces>
  void write(const Pieces&... pieces) {
    append(buffer_, pieces...);
    if (buffer_.size() >= kBufferBytes) flush();
  }
  // `fill` gets the place of `size` bytes, and sets them all.
  template <class Fill>
  void write_in_place(size_t size, const Fill& fill) {
    buffer_.resize(buffer_.size() + size);
    fill(buffer_.data() + buffer_.size() - size);
    write();
  }
  void flush();
  std::string take() { return std::exchange(buffer_, {}); }
  void redirect_to_file(int descriptor) {
    descriptor_ = descriptor;
    terminal_ = colours_ = false;
  }
  // `text` in colour, if this is a terminal that wants it.
  std::string styled(Style style, std::string_view text) const;

  // From now on, nothing that is written can pass for a workflow command of GitHub Actions.
  void defuse_commands() { defuses_ = true; }

  bool is_terminal() const { return terminal_; }
  // The errno of the first write that failed, or 0.
  int failure() const { return failure_; }

 private:
  friend class Console;
  static constexpr size_t kBufferBytes = 64 << 10;
  static constexpr int kInMemory = -1;

  int descriptor_;
  bool terminal_;
  bool colours_;
  bool defuses_ = false;
  int failure_ = 0;
  std::string buffer_;
  class Console* shares_screen_with_ = nullptr;
};

// From now on, a write to a pipe that nobody reads fails like any other, and does not end the process.
void survive_closed_pipes();

// Standard output and standard error, with a progress bar that gets out of their way.
class Console {
 public:
  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  void print_error(std::string_view place, std::string_view cause);
  void flush();
  // Shown only on a terminal, and only once reading has taken a while.
  void show_progress(std::string_view file, const ReadProgress& progress);
  void hide_progress();

  Output out;
  Output err;

 private:
  std::chrono::steady_clock::time_point next_progress_;
  bool progress_shown_ = false;
};

}  // namespace nwp::runtime
