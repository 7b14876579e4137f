#include "runtime/live/http/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <nss.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "runtime/text/strings.h"

namespace nwp::runtime {
namespace {

const sockaddr_in& as_ipv4(const SocketAddress& address) {
  return reinterpret_cast<const sockaddr_in&>(address.storage);
}
const sockaddr_in6& as_ipv6(const SocketAddress& address) {
  return reinterpret_cast<const sockaddr_in6&>(address.storage);
}

}  // namespace

std::optional<HostAndPort> parse_host_and_port(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string_view host = colon == std::string_view::npos ? "" : text.substr(0, colon);
  const std::string_view digits = text.substr(colon + 1);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  HostAndPort parsed = {std::string(host)};
  const auto [end, problem] = std::from_chars(digits.begin(), digits.end(), parsed.port);
  return problem == std::errc() && end == digits.end() ? std::optional(parsed) : std::nullopt;
}

std::optional<HttpUrl> parse_http_url(std::string_view text) {
  constexpr std::string_view kScheme = "http://";
  if (!text.starts_with(kScheme) || std::ranges::any_of(text, [](char c) { return c <= ' ' || c > '~'; }))
    return std::nullopt;
  text.remove_prefix(kScheme.size());
  const std::string_view authority = text.substr(0, text.find('/'));
  const std::string_view path = text.substr(authority.size());
  const bool has_port = authority.find(':') != std::string_view::npos && !authority.ends_with(']');
  const std::optional<HostAndPort> server = parse_host_and_port(concat(authority, has_port ? "" : ":80"));
  if (!server || server->host.empty() || authority.find('@') != std::string_view::npos) return std::nullopt;
  return HttpUrl{*server, std::string(authority), std::string(path.size() <= 1 ? "/v1/traces" : path)};
}

bool SocketAddress::is_loopback() const {
  if (storage.ss_family == AF_INET) return ntohl(as_ipv4(*this).sin_addr.s_addr) >> 24 == 127;
  return IN6_IS_ADDR_LOOPBACK(&as_ipv6(*this).sin6_addr);
}

// Both families have the port in the same place.
uint16_t SocketAddress::port() const { return ntohs(as_ipv4(*this).sin_port); }
void SocketAddress::set_port(uint16_t port) { reinterpret_cast<sockaddr_in&>(storage).sin_port = htons(port); }

std::string SocketAddress::host() const {
  char text[INET6_ADDRSTRLEN] = {};
  if (storage.ss_family == AF_INET) return inet_ntop(AF_INET, &as_ipv4(*this).sin_addr, text, sizeof text);
  return concat('[', inet_ntop(AF_INET6, &as_ipv6(*this).sin6_addr, text, sizeof text), ']');
}

std::vector<SocketAddress> resolve(const HostAndPort& name, std::string& failure) {
  std::vector<SocketAddress> addresses;
  const addrinfo wanted = {.ai_socktype = SOCK_STREAM};
  const auto add = [&](const char* host) {
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(host, nullptr, &wanted, &found)) return void(failure = gai_strerror(error));
    for (const addrinfo* one = found; one != nullptr; one = one->ai_next) {
      SocketAddress& address = addresses.emplace_back(SocketAddress{.size = one->ai_addrlen});
      std::memcpy(&address.storage, one->ai_addr, one->ai_addrlen);
      address.set_port(name.port);
    }
    freeaddrinfo(found);
  };
  if (name.host.empty() || name.host == "localhost") {
    add("127.0.0.1");
    add("::1");
  } else {
    add(name.host.c_str());
  }
  std::ranges::stable_partition(addresses, [](const SocketAddress& one) { return one.storage.ss_family == AF_INET; });
  return addresses;
}

void use_builtin_resolvers() { __nss_configure_lookup("hosts", "files dns"); }

}  // namespace nwp::runtime
