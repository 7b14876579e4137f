#pragma once

#include <cstdint>
#include <string>

namespace nwp::runtime {

// Bad input, with its place as far as that is known.
struct InputError {
  std::string cause;  // text from the input is already escaped
  uint64_t line = 0;
  uint64_t column = 0;     // in bytes
  std::string file;        // empty for the file being read
  bool ends_file = false;  // the bytes after this point cannot be had, so that even --keep-going must leave the file
};

[[noreturn]] inline void fail_stream(std::string cause) {
  throw InputError{.cause = std::move(cause), .ends_file = true};
}

// Unwinds a reader when no more input is wanted: on --early-exit or a signal.
struct StopReading {};

}  // namespace nwp::runtime
