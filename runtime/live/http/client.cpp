#include "runtime/live/http/client.h"

#include <llhttp.h>
#include <poll.h>

#include <cerrno>
#include <charconv>
#include <cstring>

#include "runtime/live/descriptor.h"
#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

// Reads a response up to the end of its headers.
class ReplyParser {
 public:
  ReplyParser() {
    llhttp_settings_init(&settings_);
    settings_.on_header_field = [](llhttp_t* parser, const char* text, size_t size) {
      return keep(self(parser).name_, {text, size});
    };
    settings_.on_header_value = [](llhttp_t* parser, const char* text, size_t size) {
      return keep(self(parser).value_, {text, size});
    };
    settings_.on_header_value_complete = [](llhttp_t* parser) { return self(parser).end_header(); };
    settings_.on_headers_complete = [](llhttp_t* parser) {
      if (parser->status_code < 200) return 0;
      self(parser).reply.status = parser->status_code;
      return static_cast<int>(HPE_PAUSED);
    };
    llhttp_init(&parser_, HTTP_RESPONSE, &settings_);
    parser_.data = this;
  }

  // Returns whether it wants more.
  bool receive(const char* bytes, size_t size) {
    const bool goes_on = llhttp_execute(&parser_, bytes, size) == HPE_OK;
    if (!goes_on && reply.status == 0) reply.failure = "its answer is not HTTP/1.1; a port for gRPC will not do";
    return goes_on;
  }

  HttpReply reply;

 private:
  static ReplyParser& self(llhttp_t* parser) { return *static_cast<ReplyParser*>(parser->data); }

  static int keep(std::string& part, std::string_view text) {
    constexpr size_t kLongestOfInterest = 32;
    if (part.size() < kLongestOfInterest) part += text;
    return 0;
  }

  int end_header() {
    int seconds = 0;
    if (equals_ignoring_case(name_, "retry-after"))
      std::from_chars(value_.data(), value_.data() + value_.size(), seconds);
    reply.retry_after = std::max(reply.retry_after, std::chrono::seconds(seconds));
    name_.clear();
    value_.clear();
    return 0;
  }

  llhttp_settings_t settings_ = {};
  llhttp_t parser_ = {};
  std::string name_, value_;
};

// The answer may come before the whole request has gone, so this sends and reads at once.
HttpReply exchange_with(SocketAddress address, std::string_view request, const std::function<bool()>& gives_up) {
  const Descriptor socket(::socket(address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket || (connect(socket.get(), address.get(), address.size) != 0 && errno != EINPROGRESS)) {
    return {.failure = std::strerror(errno)};
  }
  ReplyParser parser;
  while (!gives_up()) {
    pollfd wanted = {socket.get(), static_cast<short>(request.empty() ? POLLIN : POLLIN | POLLOUT)};
    if (::poll(&wanted, 1, 100) <= 0) continue;
    if (wanted.revents == POLLOUT) {
      request.remove_prefix(std::max<ssize_t>(0, send(socket.get(), request.begin(), request.size(), MSG_NOSIGNAL)));
      continue;
    }
    char bytes[4096];
    const ssize_t size = read(socket.get(), bytes, sizeof bytes);
    if (size <= 0) return {.failure = size == 0 ? "it closed the connection with no answer" : std::strerror(errno)};
    if (!parser.receive(bytes, size)) return parser.reply;
  }
  return {.failure = "it did not answer in time"};
}

}  // namespace

HttpReply http_post(const HttpUrl& url, std::string_view content_type, std::string_view body,
                    const std::function<bool()>& gives_up) {
  const std::string request = concat("POST ", url.path, " HTTP/1.1\r\nHost: ", url.authority,
                                     "\r\nUser-Agent: nwp\r\nContent-Type: ", content_type,
                                     "\r\nContent-Length: ", body.size(), "\r\nConnection: close\r\n\r\n", body);
  HttpReply first;
  std::string unresolved;
  for (const SocketAddress& address : resolve(url.server, unresolved)) {
    HttpReply reply = exchange_with(address, request, gives_up);
    if (reply.status != 0) return reply;
    if (first.failure.empty()) first = std::move(reply);
  }
  if (first.failure.empty()) first.failure = unresolved;
  return first;
}

}  // namespace nwp::runtime
