#pragma once

#include <list>
#include <string>
#include <vector>

#include "runtime/live/descriptor.h"
#include "runtime/live/http/address.h"
#include "runtime/live/http/exchange.h"
#include "runtime/live/live_options.h"

namespace nwp::runtime {

// Serves HTTP/1.1 and HTTP/2 on one port, on the caller's thread, and never waits for any one client. When connections
// or memory run out, the client that has been silent longest, or that has buffered most, makes way for the others.
class HttpServer {
 public:
  // Throws UsageError.
  HttpServer(const HostAndPort& where, bool may_be_public, const HttpLimits& limits, HttpHandler& handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

  // "HOST:PORT", as bound, and as a program on this machine reaches it.
  std::string address() const;
  std::string local_address() const;

  // Serves what is ready within `wait`, and returns whether anything was. A signal ends the wait.
  bool poll(Millis wait);
  bool has_connections() const { return !clients_.empty(); }
  bool is_receiving() const;
  void abandon_requests(std::string_view cause);

 private:
  struct Client {
    Descriptor socket;
    std::string peer;
    std::string greeting;  // its first bytes, until they show the protocol
    std::unique_ptr<HttpProtocol> protocol;
    std::string out;
    size_t buffered = 0;  // its share of buffered_
    Millis last_heard;
    uint32_t events = 0;      // that epoll watches for
    bool is_closing = false;  // what it still sends is dropped
    bool is_gone = false;
  };

  void bind_to(SocketAddress address, bool needed);
  void accept_from(int listener);
  void read_from(Client& client);
  void take_bytes(Client& client, std::string_view bytes);
  void write_to(Client& client);
  void dismiss(Client& client, int status, std::string_view cause);
  void expire(Millis now);
  void keep_within_memory();

  HttpLimits limits_;
  HttpHandler& handler_;
  size_t most_clients_;
  SocketAddress bound_;
  Descriptor epoll_;
  std::vector<Descriptor> listeners_;
  std::list<Client> clients_;
  uint64_t buffered_ = 0;
  Millis next_expiry_{};
  bool has_gone_clients_ = false;
  std::vector<char> incoming_ = std::vector<char>(256 << 10);
};

}  // namespace nwp::runtime
