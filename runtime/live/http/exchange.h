#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/text/strings.h"

// What HTTP/1.1 and HTTP/2 have in common.
namespace nwp::runtime {

// Names are in lower case.
using HttpHeaders = std::vector<std::pair<std::string, std::string>>;

struct HttpRequest {
  std::string_view peer;
  bool is_http2 = false;
  std::string method;
  std::string target;
  HttpHeaders headers;
  std::string body;

  // The first with this name, or nothing.
  std::string_view header(std::string_view name) const {
    const auto found = std::ranges::find(headers, name, &HttpHeaders::value_type::first);
    return found != headers.end() ? found->second : std::string_view("");
  }
};

struct HttpResponse {
  int status = 200;
  HttpHeaders headers;
  std::string body;
  HttpHeaders trailers;  // only in HTTP/2
};

class HttpHandler {
 public:
  virtual ~HttpHandler() = default;
  // Sees the headers. If it answers, the body is dropped.
  virtual std::optional<HttpResponse> screen(const HttpRequest& request) = 0;
  virtual HttpResponse answer(const HttpRequest& request) = 0;
  // Gets every refusal, also of a request that is not whole. `cause` is printable.
  virtual HttpResponse refuse(const HttpRequest& request, int status, std::string_view cause) = 0;
};

struct HttpLimits {
  static constexpr size_t kHeaderBytes = 32 << 10;
  static constexpr uint32_t kStreams = 100;
  static constexpr size_t kConnections = 1024;
  static constexpr std::chrono::minutes kIdleTime{30};
  static constexpr size_t kUnsentBytes = 16 << 20;

  uint64_t body_bytes = 0;
  std::chrono::milliseconds silence{};  // in the middle of a request

  // Over all connections.
  uint64_t buffered_bytes() const { return std::max<uint64_t>(4 * body_bytes, 64 << 20); }
};

inline std::string too_large(std::string_view what, uint64_t limit) {
  return concat(what, " is larger than ", with_commas(limit), " bytes; --max-request-bytes raises the limit");
}

// The server's side of one connection. It knows nothing of sockets, and appends what is to be sent to `out`.
class HttpProtocol {
 public:
  virtual ~HttpProtocol() = default;
  // Returns false if the connection is to be closed once `out` has been sent.
  virtual bool receive(std::string_view bytes) = 0;
  // Refuses the requests that are under way. The connection is then closed.
  virtual void abandon(int status, std::string_view cause) = 0;
  virtual bool is_receiving() const = 0;
  virtual size_t buffered_bytes() const = 0;
};

// All of it must outlive the protocol.
struct HttpLink {
  HttpHandler& handler;
  const HttpLimits& limits;
  std::string_view peer;
  std::string& out;
};

std::unique_ptr<HttpProtocol> make_http1(const HttpLink& link);
// With prior knowledge, as gRPC uses it.
std::unique_ptr<HttpProtocol> make_http2(const HttpLink& link);

}  // namespace nwp::runtime
