#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "runtime/readers/read_options.h"
#include "runtime/readers/sink.h"
#include "runtime/show/survey.h"

namespace nwp::runtime {

// Reads files twice, with the readers that monitors use: first for their keys, then with a field for each key.
class InputSurvey {
 public:
  static constexpr size_t kMostKeys = 500;

  // Makes the first pass.
  InputSurvey(const std::vector<std::string>& files, const ReadOptions& options);

  // Each event that `sink` gets has a string for each of `keys`. It is for the sink to add them to their surveys.
  void read_values(Sink& sink) { read_files(sink, {}); }
  std::optional<size_t> index_of(std::string_view key) const;

  std::vector<KeySurvey> keys;                    // the first is the name
  std::map<std::string, std::string> unreadable;  // the first value of each key that no field can take
  bool has_more_keys = false;
  std::optional<Format> format;
  std::optional<InputError> error;

 private:
  void add_key(std::string_view key);
  void read_files(Sink& sink, std::function<void(std::string_view)> on_lookup);
  std::unique_ptr<ByteSource> source_of_file(const std::string& file);

  const std::vector<std::string>& files_;
  const ReadOptions& options_;
  std::map<std::string, std::string> copies_;
  size_t room_for_copies_ = SIZE_MAX;
  std::unordered_set<std::string, StringHash, std::equal_to<>> known_;
};

// Applies an option of an `input` item, written as "events" or "kind=ev". Throws UsageError.
void set_input_option(ReadOptions& options, std::string_view written);

}  // namespace nwp::runtime
