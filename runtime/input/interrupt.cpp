#include "runtime/input/interrupt.h"

#include <poll.h>

#include <cerrno>
#include <csignal>

namespace nwp::runtime {

void catch_interrupts() {
  struct sigaction action = {};
  action.sa_handler = [](int signal) { interrupting_signal = signal; };
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool is_readable(int descriptor) {
  pollfd wanted = {.fd = descriptor, .events = POLLIN};
  return poll(&wanted, 1, 0) > 0;
}

void wait_until_readable(int descriptor) {
  // The signals stay blocked from the look at the flag until the wait begins, or one could slip in between.
  sigset_t interrupts;
  sigset_t before;
  sigemptyset(&interrupts);
  sigaddset(&interrupts, SIGINT);
  sigaddset(&interrupts, SIGTERM);
  sigprocmask(SIG_BLOCK, &interrupts, &before);
  pollfd wanted = {.fd = descriptor, .events = POLLIN};
  while (interrupting_signal == 0 && ppoll(&wanted, 1, nullptr, &before) < 0 && errno == EINTR) {
  }
  sigprocmask(SIG_SETMASK, &before, nullptr);
  stop_if_interrupted();
}

}  // namespace nwp::runtime
