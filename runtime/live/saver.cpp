#include "runtime/live/saver.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "runtime/input/error.h"
#include "runtime/live/descriptor.h"
#include "runtime/live/transcoder.h"
#include "runtime/monitor/flags.h"
#include "runtime/report/console.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {

Saver::Saver(const std::string& folder, uint64_t most_bytes) : folder_(folder + '/'), most_bytes_(most_bytes) {
  for (size_t end = 0; (end = folder_.find('/', end + 1)) != std::string::npos;) {
    if (mkdir(folder_.substr(0, end).c_str(), 0777) != 0 && errno != EEXIST) break;
  }
  if (access(folder_.c_str(), W_OK) != 0) {
    throw UsageError{concat("cannot save in ", printable(folder), ": ", std::strerror(errno))};
  }
  count_bytes();
}

void Saver::count_bytes() {
  next_count_ = steady_now() + std::chrono::seconds(10);
  bytes_ = 0;
  DIR* listing = opendir(folder_.c_str());
  if (listing == nullptr) return;
  while (const dirent* entry = readdir(listing)) {
    struct stat file = {};
    if (std::string_view(entry->d_name).ends_with(".json") && fstatat(dirfd(listing), entry->d_name, &file, 0) == 0) {
      bytes_ += file.st_size;
    }
  }
  closedir(listing);
}

std::string Saver::save(std::string_view trace, std::string_view request, std::span<const std::string_view> violated) {
  const auto failure = [this](std::string_view cause) {
    return concat("cannot save traces in ", printable(folder_), ": ", cause);
  };
  std::string text;
  try {
    text = otlp_protobuf_to_json(request);
  } catch (const InputError& error) {
    return failure(error.cause);
  }
  text.back() = ',';
  append(text, R"("nwp":{"version":)", kFormatVersion, R"(,"violated":[)");
  for (const std::string_view property : violated) {
    if (text.back() != '[') text += ',';
    append_json_string(text, property);
  }
  text += "]}}\n";
  if (bytes_ + text.size() > most_bytes_ && steady_now() >= next_count_) count_bytes();
  if (bytes_ + text.size() > most_bytes_) return failure("it is full; --max-saved-bytes raises the limit");
  if (const int error = write_file(concat(folder_, trace, ".json"), text)) return failure(std::strerror(error));
  bytes_ += text.size();
  return {};
}

int Saver::write_file(const std::string& path, std::string_view text) const {
  const std::string unfinished = concat(folder_, '.', getpid(), ".part");
  const Descriptor file(open(unfinished.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666));
  if (!file) return errno;
  Output out(file.get());
  out.write(text);
  out.flush();
  if (out.failure() == 0 && std::rename(unfinished.c_str(), path.c_str()) == 0) return 0;
  const int error = out.failure() != 0 ? out.failure() : errno;
  unlink(unfinished.c_str());
  return error;
}

}  // namespace nwp::runtime
