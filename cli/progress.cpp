#include "cli/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include "frontend/render.h"

namespace nwp::cli {

Progress::Progress(ir::Budget& budget) : budget_(budget) {
  const char* terminal = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (terminal != nullptr && std::string_view(terminal) == "dumb")) return;
  budget.progress = [this](const std::string& activity) { show(activity); };
}

Progress::~Progress() {
  budget_.progress = nullptr;
  if (shown_) std::fputs("\r\x1b[K", stderr);
}

void Progress::show(const std::string& activity) {
  const Clock::time_point now = Clock::now();
  if (now < next_) return;
  next_ = now + std::chrono::milliseconds(100);
  shown_ = true;
  const double seconds = std::chrono::duration<double>(now - start_).count();
  fmt::print(stderr, "\r\x1b[K{:.1f} s: {:.64}", seconds, frontend::harmless(activity));
}

}  // namespace nwp::cli
