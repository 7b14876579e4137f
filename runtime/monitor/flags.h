#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/readers/read_options.h"

namespace nwp::runtime {

struct UsageError {
  std::string message;
};

// A command line. The usual libraries bring in iostream and locales, which would double a monitor's start-up time.
class Flags {
 public:
  using Setter = std::function<void(std::string_view value)>;

  void add_heading(std::string_view heading);
  void add_switch(std::string_view name, std::string_view help, bool& given);
  // `set` throws UsageError with what it expected.
  void add_value(std::string_view name, std::string_view placeholder, std::string_view help, Setter set);
  void add_text(std::string_view name, std::string_view placeholder, std::string_view help, std::string& text);
  // It takes all the arguments after it.
  void add_rest(std::string_view name, std::string_view placeholder, std::string_view help,
                std::vector<std::string>& words);
  // The number may end in K, M or G.
  void add_number(std::string_view name, std::string_view help, uint64_t& number, uint64_t least,
                  uint64_t most = ~uint64_t{0});

  // Applies the flags after argv[0] and returns the other arguments. Throws UsageError.
  std::vector<std::string> parse(int argc, char** argv) const;
  const std::string& help() const { return help_; }

 private:
  struct Flag {
    std::string_view name;
    bool takes_value;
    Setter set;
    bool takes_rest = false;
  };

  const Flag& flag_named(std::string_view name) const;

  std::vector<Flag> flags_;
  std::string help_;
};

// The flags that monitors and `nwp show` share.
void add_format_flags(Flags& flags, ReadOptions& options);
void add_limit_flags(Flags& flags, Limits& limits);

}  // namespace nwp::runtime
