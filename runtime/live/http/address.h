#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nwp::runtime {

struct HostAndPort {
  std::string host;  // empty if none was given
  uint16_t port = 0;
};

struct HttpUrl {
  HostAndPort server;
  std::string authority;  // as written
  std::string path;
};

// "4318", "host:4318" or "[::1]:4318".
std::optional<HostAndPort> parse_host_and_port(std::string_view text);
// A URL with no path stands for OTLP's path for traces.
std::optional<HttpUrl> parse_http_url(std::string_view text);

struct SocketAddress {
  sockaddr_storage storage = {};
  socklen_t size = sizeof storage;

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
  bool is_loopback() const;
  uint16_t port() const;
  void set_port(uint16_t port);
  // An IPv6 address is in brackets.
  std::string host() const;
};

// Those of IPv4 come first. If there are none, `failure` says why.
std::vector<SocketAddress> resolve(const HostAndPort& name, std::string& failure);

// Keeps a static executable from loading the modules that nsswitch.conf names, which may be of another C library.
void use_builtin_resolvers();

}  // namespace nwp::runtime
