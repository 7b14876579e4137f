#pragma once

#include <deque>
#include <string>
#include <unordered_map>

#include "runtime/readers/chrome_thread.h"

namespace nwp::runtime {

// All that was read from one file of Chrome's format.
struct ChromeProfile {
  std::deque<ChromeThread> threads;
  std::unordered_map<std::string, std::string> thread_titles;  // by ChromeThread::name
};

// Feeds each thread as a trace, or under `with threads` each process.
void replay(ChromeProfile& profile, const Reading& reading, const Rows& rows, const Locator& locator);

}  // namespace nwp::runtime
