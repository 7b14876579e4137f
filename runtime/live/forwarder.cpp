#include "runtime/live/forwarder.h"

#include <utility>

#include "runtime/live/http/client.h"
#include "runtime/text/escape.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {

Forwarder::Forwarder(HttpUrl url) : url_(std::move(url)), worker_([this] { work(); }) {}

void Forwarder::send(std::string request) {
  constexpr size_t kMostWaitingBytes = 64 << 20;
  std::unique_lock lock(mutex_);
  if (waiting_bytes_ > kMostWaitingBytes) {
    ++totals_.failed;
    lock.unlock();
    return note_failure("it does not keep up");
  }
  waiting_bytes_ += request.size();
  waiting_.push_back(std::move(request));
  changed_.notify_one();
}

void Forwarder::finish() {
  if (!worker_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    deadline_ = steady_now() + std::chrono::seconds(3);
  }
  changed_.notify_one();
  worker_.join();
}

Forwarder::Totals Forwarder::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

std::string Forwarder::take_failure() {
  const std::lock_guard lock(mutex_);
  return std::exchange(failure_, {});
}

void Forwarder::note_failure(std::string_view cause) {
  const std::lock_guard lock(mutex_);
  failure_ = concat("cannot forward to ", printable(url_.authority), ": ", cause);
}

void Forwarder::work() {
  constexpr size_t kBatchBytes = 1 << 20;
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return !waiting_.empty() || deadline_.load() != Millis::max(); });
    if (waiting_.empty()) return;
    std::string batch;
    uint64_t traces = 0;
    for (; !waiting_.empty() && (traces == 0 || batch.size() + waiting_.front().size() <= kBatchBytes); ++traces) {
      batch += waiting_.front();
      waiting_.pop_front();
    }
    waiting_bytes_ -= batch.size();
    lock.unlock();
    const bool delivered = deliver(batch);
    lock.lock();
    (delivered ? totals_.sent : totals_.failed) += traces;
  }
}

// OTLP says which answers are worth another try.
bool Forwarder::deliver(const std::string& request) {
  constexpr int kMostAttempts = 5;
  constexpr Millis kLongestPause = std::chrono::seconds(30);
  Millis pause(250);
  for (int attempt = 1; steady_now() < deadline_.load(); ++attempt, pause *= 2) {
    const Millis timeout = steady_now() + std::chrono::seconds(10);
    const HttpReply reply = http_post(url_, "application/x-protobuf", request,
                                      [&] { return steady_now() >= std::min(timeout, deadline_.load()); });
    if (reply.status / 100 == 2) return true;
    note_failure(reply.status == 0 ? reply.failure : concat("it answered with the status ", reply.status));
    const bool may_pass = reply.status == 0 || reply.status == 429 || (reply.status >= 502 && reply.status <= 504);
    if (!may_pass || attempt == kMostAttempts) break;
    std::unique_lock lock(mutex_);
    const auto is_finishing = [this] { return deadline_.load() != Millis::max(); };
    if (is_finishing() && reply.status == 0) break;
    const Millis wait = std::clamp<Millis>(reply.retry_after, pause, kLongestPause);
    const Millis resume = steady_now() + wait;
    while (steady_now() < std::min(resume, deadline_.load())) changed_.wait_for(lock, Millis(50));
  }
  return false;
}

}  // namespace nwp::runtime
