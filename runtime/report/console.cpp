#include "runtime/report/console.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <utility>

#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

using std::chrono::milliseconds;
using std::chrono::steady_clock;

constexpr milliseconds kProgressDelay{500};
constexpr milliseconds kProgressInterval{100};
constexpr std::string_view kEraseLine = "\r\x1B[K";

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// Returns errno, or 0.
int write_whole(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd wanted = {.fd = descriptor, .events = POLLOUT};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

// A runner takes "::" at the start of a line for a command, and "##[" anywhere.
void defuse(std::string& text) {
  for (size_t at = text.find("##["); at != std::string::npos; at = text.find("##[", at)) text.insert(at + 2, "\\");
  for (size_t at = text.find("::"); at != std::string::npos; at = text.find("::", at + 2)) {
    const std::string_view line = std::string_view(text).substr(0, at).substr(text.rfind('\n', at) + 1);
    if (std::ranges::none_of(line, is_letter)) text.insert(at + 1, "\\");
  }
}

std::string progress_line(std::string_view file, const ReadProgress& progress, size_t columns) {
  constexpr uint64_t kCells = 20;
  const uint64_t percent = std::min<uint64_t>(100, progress.bytes_read * 100 / progress.file_bytes);
  const uint64_t filled = percent * kCells / 100;
  const std::string line = concat('[', std::string(filled, '#'), std::string(kCells - filled, '.'), "] ", percent,
                                  "%  ", with_commas(progress.bytes_read >> 20), " MiB  ", printable(file));
  // A line that wraps could not be erased. No character is wider than it has bytes.
  return abridged(line, columns - 2);
}

}  // namespace

void survive_closed_pipes() {
  // Unlike SIG_IGN, a handler is not passed on to other programs.
  struct sigaction action = {};
  action.sa_handler = [](int /*signal*/) {};
  sigaction(SIGPIPE, &action, nullptr);
}

Output::Output(int descriptor)
    : descriptor_(descriptor),
      terminal_(isatty(descriptor) != 0 && environment("TERM") != "dumb"),
      colours_(terminal_ && environment("NO_COLOR").empty()) {}

void Output::flush() {
  if (buffer_.empty() || descriptor_ == kInMemory) return;
  if (shares_screen_with_ != nullptr) shares_screen_with_->hide_progress();
  if (defuses_) defuse(buffer_);
  if (failure_ == 0) failure_ = write_whole(descriptor_, buffer_);
  buffer_.clear();
}

std::string Output::styled(Style style, std::string_view text) const {
  constexpr std::string_view kCodes[] = {"1", "2", "32", "1;31", "1;33"};
  return colours_ ? concat("\x1B[", kCodes[static_cast<size_t>(style)], 'm', text, "\x1B[0m") : std::string(text);
}

Console::Console() : out(STDOUT_FILENO), err(STDERR_FILENO), next_progress_(steady_clock::now() + kProgressDelay) {
  out.shares_screen_with_ = this;
  err.shares_screen_with_ = this;
}

Console::~Console() {
  hide_progress();
  flush();
}

void Console::print_error(std::string_view place, std::string_view cause) {
  err.write(place, place.empty() ? "" : ": ", err.styled(Style::Bad, "error:"), ' ', cause, '\n');
  flush();
}

void Console::flush() {
  out.flush();
  err.flush();
}

void Console::show_progress(std::string_view file, const ReadProgress& progress) {
  // A pipe gets none: it has no known end, and its writer may use the same screen.
  if (!err.is_terminal() || progress.file_bytes == 0 || steady_clock::now() < next_progress_) return;
  next_progress_ = steady_clock::now() + kProgressInterval;
  winsize size = {};
  const size_t columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 8 ? size.ws_col : 80;
  write_whole(STDERR_FILENO, concat(kEraseLine, progress_line(file, progress, columns)));
  progress_shown_ = true;
}

void Console::hide_progress() {
  if (std::exchange(progress_shown_, false)) write_whole(STDERR_FILENO, kEraseLine);
}

}  // namespace nwp::runtime
