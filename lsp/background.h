#pragma once

#include <pthread.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

namespace nwp::lsp {

using Clock = std::chrono::steady_clock;
using Task = std::function<void()>;

// Carries tasks from other threads to the one that talks to the client.
class Mailbox {
 public:
  Mailbox();
  ~Mailbox();

  void post(Task task);
  int descriptor() const { return descriptor_; }  // readable while there is mail
  std::vector<Task> take();

 private:
  int descriptor_;
  std::mutex mutex_;
  std::vector<Task> tasks_;
};

// A thread of low priority that runs tasks in order. Its end waits for the task at hand, and drops the rest.
class Worker {
 public:
  Worker();
  ~Worker();

  void add(Task task, Clock::duration delay = {});

 private:
  void run();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::pair<Clock::time_point, Task>> queue_;
  bool stopping_ = false;
  pthread_t thread_{};
};

}  // namespace nwp::lsp
