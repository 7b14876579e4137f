#pragma once

#include <array>
#include <bit>

#include "runtime/json/scalar.h"
#include "runtime/json/scan.h"
#include "runtime/readers/chrome_process.h"

namespace nwp::runtime {

// Finds the thread or the async track that a trace event belongs to, and makes it if it is new.
class ChromeTracks {
 public:
  struct AsyncIds {
    const Scalar& category;
    const Scalar& scope;
    const Scalar& id;
    const Scalar* process;  // only for a local id
  };

  ChromeProfile& profile() { return profile_; }

  // Null unless the ids are short and `thread` has met them lately.
  [[gnu::always_inline]] ChromeThread* recent_thread(const Scalar& pid, const Scalar& tid) const {
    const Recent ids = {packed(pid), packed(tid)};
    const Recent& recent = recent_[ids.slot()];
    return recent.process == ids.process && recent.thread == ids.thread ? recent.found : nullptr;
  }
  // These two throw InputError for an id that is no number or string.
  ChromeThread& thread(const Scalar& pid, const Scalar& tid);
  ChromeThread& async_track(const AsyncIds& ids);

  // The one with the name of a track that another reader has found.
  ChromeThread& counterpart_of(const ChromeThread& other);
  void set_title(const Scalar& pid, const Scalar& tid, std::string_view title);

 private:
  struct Recent {
    uint64_t process = 0;
    uint64_t thread = 0;
    ChromeThread* found = nullptr;

    size_t slot() const { return (process ^ std::rotl(thread, 32)) * 0x9E3779B97F4A7C15 >> 59; }
  };

  // A short number or string as one word, and otherwise 0.
  static uint64_t packed(const Scalar& id) {
    if (id.size - 1 >= 8 || (id.type != Scalar::Type::Integer && id.type != Scalar::Type::String)) return 0;
    const uint64_t bytes = load<uint64_t>(id.data) << (64 - 8 * id.size);
    return id.data[0] != '\0' ? bytes : 0;
  }

  ChromeThread& thread_by_name(const Scalar& pid, const Scalar& tid);
  ChromeThread& named(const std::string& name, size_t process_size, bool is_async);

  ChromeProfile profile_;
  std::unordered_map<std::string, ChromeThread*> threads_, async_tracks_;
  std::array<Recent, 32> recent_ = {};
  ChromeThread* latest_ = nullptr;
  std::string name_, process_digits_, thread_digits_;
};

}  // namespace nwp::runtime
