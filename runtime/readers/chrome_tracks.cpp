#include "runtime/readers/chrome_tracks.h"

#include "runtime/json/number.h"

namespace nwp::runtime {
namespace {

std::string_view identifier(const Scalar& value, const char* key, std::string& digits) {
  if (value.has_text()) return id_text(value, digits);
  if (!value.present()) return "0";
  throw InputError{concat("the event's \"", key, "\" is ", describe(value), "; expected a number or a string")};
}

}  // namespace

ChromeThread& ChromeTracks::thread(const Scalar& pid, const Scalar& tid) {
  if (ChromeThread* known = recent_thread(pid, tid)) return *known;
  const Recent added = {packed(pid), packed(tid), &thread_by_name(pid, tid)};
  if (added.process != 0 && added.thread != 0) recent_[added.slot()] = added;
  return *added.found;
}

ChromeThread& ChromeTracks::thread_by_name(const Scalar& pid, const Scalar& tid) {
  const std::string_view process = identifier(pid, "pid", process_digits_);
  const std::string_view thread = identifier(tid, "tid", thread_digits_);
  name_.clear();
  append(name_, process, ':', thread);
  if (latest_ == nullptr || latest_->name != name_) latest_ = &named(name_, process.size(), false);
  return *latest_;
}

// It is named "CATEGORY:ID", with the scope and, for a local id, the process before the id.
ChromeThread& ChromeTracks::async_track(const AsyncIds& ids) {
  name_ = ids.category.has_text() ? ids.category.text() : "";
  if (ids.scope.has_text()) append(name_, ':', ids.scope.text());
  if (ids.process != nullptr) append(name_, ':', identifier(*ids.process, "pid", process_digits_));
  append(name_, ':', identifier(ids.id, "id", thread_digits_));
  return named(name_, 0, true);
}

ChromeThread& ChromeTracks::counterpart_of(const ChromeThread& other) {
  return named(other.name, other.process_size, other.is_async);
}

void ChromeTracks::set_title(const Scalar& pid, const Scalar& tid, std::string_view title) {
  const auto text_of = [](const Scalar& id, std::string& digits) { return id.has_text() ? id_text(id, digits) : "0"; };
  profile_.thread_titles[concat(text_of(pid, process_digits_), ':', text_of(tid, thread_digits_))] = title;
}

ChromeThread& ChromeTracks::named(const std::string& name, size_t process_size, bool is_async) {
  ChromeThread*& known = (is_async ? async_tracks_ : threads_)[name];
  if (known == nullptr) known = &profile_.threads.emplace_back(ChromeThread{name, process_size, is_async});
  return *known;
}

}  // namespace nwp::runtime
