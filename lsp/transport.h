#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

// The protocol's framing, on standard input and output: each message is JSON behind a Content-Length header.
namespace nwp::lsp {

// The next message cannot be found, so nothing more can be understood.
struct BrokenStream : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class MessageReader {
 public:
  // Takes in what standard input has ready. False at its end.
  bool fill();

  // The next message, if all of it has come. What is not Unicode in it has become U+FFFD: an editor's buffer can hold
  // that, and refusing the message would leave our copy of the buffer behind.
  std::optional<std::string> next();

 private:
  std::string buffer_;
};

void write_message(std::string_view body);

}  // namespace nwp::lsp
