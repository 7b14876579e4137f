#include "lsp/background.h"

#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace nwp::lsp {

Mailbox::Mailbox() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot make an event descriptor");
}

Mailbox::~Mailbox() { close(descriptor_); }

void Mailbox::post(Task task) {
  const std::lock_guard lock(mutex_);
  tasks_.push_back(std::move(task));
  eventfd_write(descriptor_, 1);
}

std::vector<Task> Mailbox::take() {
  const std::lock_guard lock(mutex_);
  eventfd_t ignored = 0;
  eventfd_read(descriptor_, &ignored);
  return std::exchange(tasks_, {});
}

Worker::Worker() {
  // The passes recurse deeply, and std::thread cannot be given a stack to match.
  constexpr size_t kStackBytes = size_t{512} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  const auto start = [](void* self) -> void* {
    static_cast<Worker*>(self)->run();
    return nullptr;
  };
  const int problem = pthread_create(&thread_, &attributes, start, this);
  pthread_attr_destroy(&attributes);
  if (problem != 0) throw std::system_error(problem, std::generic_category(), "cannot start a thread");
}

Worker::~Worker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  pthread_join(thread_, nullptr);
}

void Worker::add(Task task, Clock::duration delay) {
  const std::lock_guard lock(mutex_);
  queue_.emplace_back(Clock::now() + delay, std::move(task));
  changed_.notify_one();
}

void Worker::run() {
  constexpr int kNicer = 5;
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + kNicer);
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return stopping_ || !queue_.empty(); });
    if (stopping_) return;
    const auto [due, task] = std::move(queue_.front());
    queue_.pop_front();
    if (changed_.wait_until(lock, due, [&] { return stopping_; })) return;
    lock.unlock();
    task();
  }
}

}  // namespace nwp::lsp
