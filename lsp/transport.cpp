#include "lsp/transport.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cstdio>

#include "frontend/source.h"

namespace nwp::lsp {
namespace {

constexpr size_t kHeaderBytes = 4096;
constexpr size_t kMessageBytes = size_t{256} << 20;

size_t content_length(std::string_view header) {
  constexpr std::string_view kName = "content-length:";
  const frontend::Lines lines(header);
  for (uint32_t at = 0; at < lines.count(); ++at) {
    std::string_view line = lines.text(at);
    const auto lower = [](char each) { return std::tolower(each & 0xff); };
    if (!std::ranges::equal(line.substr(0, kName.size()), kName, {}, lower)) continue;
    line.remove_prefix(std::min(line.find_first_not_of(' ', kName.size()), line.size()));
    size_t length = 0;
    if (std::from_chars(line.data(), line.data() + line.size(), length).ec != std::errc() || length > kMessageBytes) {
      throw BrokenStream(fmt::format("a Content-Length is not a number up to {}", kMessageBytes));
    }
    return length;
  }
  throw BrokenStream("a message has no Content-Length header");
}

// The code of a `\uXXXX` at the start of the text, or 0.
char32_t escaped_unit(std::string_view text) {
  uint32_t code = 0;
  if (text.size() >= 6 && text.starts_with("\\u")) std::from_chars(text.data() + 2, text.data() + 6, code, 16);
  return code;
}

std::string as_unicode(std::string_view json) {
  std::string result;
  result.reserve(json.size());
  while (!json.empty()) {
    const char32_t unit = escaped_unit(json);
    const frontend::Character character = frontend::first_character(json);
    size_t size = json.starts_with("\\\\") ? 2 : character.size;
    bool valid = character.valid;
    if (frontend::is_high_surrogate(unit) || frontend::is_low_surrogate(unit)) {
      valid = frontend::is_high_surrogate(unit) && frontend::is_low_surrogate(escaped_unit(json.substr(6)));
      size = valid ? 12 : 6;
    }
    result += valid ? json.substr(0, size) : "\xef\xbf\xbd";
    json.remove_prefix(size);
  }
  return result;
}

}  // namespace

bool MessageReader::fill() {
  std::array<char, 1 << 16> chunk;
  const ssize_t size = read(STDIN_FILENO, chunk.data(), chunk.size());
  if (size < 0) return errno == EINTR || errno == EAGAIN;
  buffer_.append(chunk.data(), size);
  return size > 0;
}

std::optional<std::string> MessageReader::next() {
  const std::string_view pending = buffer_;
  const size_t header = pending.substr(0, kHeaderBytes).find("\r\n\r\n");
  if (header == std::string_view::npos) {
    if (pending.size() >= kHeaderBytes) throw BrokenStream("a message's header has no end");
    return std::nullopt;
  }
  const size_t length = content_length(pending.substr(0, header));
  if (pending.size() < header + 4 + length) return std::nullopt;
  std::string body = as_unicode(pending.substr(header + 4, length));
  buffer_.erase(0, header + 4 + length);
  return body;
}

void write_message(std::string_view body) {
  const std::string message = fmt::format("Content-Length: {}\r\n\r\n{}", body.size(), body);
  if (std::fwrite(message.data(), 1, message.size(), stdout) != message.size() || std::fflush(stdout) != 0) {
    throw BrokenStream("the client has stopped reading");
  }
}

}  // namespace nwp::lsp
