#include "runtime/live/http/server.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/resource.h>

#include <cerrno>
#include <cstring>

#include "runtime/monitor/flags.h"
#include "runtime/text/escape.h"

namespace nwp::runtime {
namespace {

void switch_on(int socket, int level, int option) {
  const int on = 1;
  setsockopt(socket, level, option, &on, sizeof on);
}

size_t room_for_clients() {
  constexpr rlim_t kOtherDescriptors = 64;
  rlimit files = {};
  getrlimit(RLIMIT_NOFILE, &files);
  return std::min<rlim_t>(HttpLimits::kConnections,
                          std::max(files.rlim_cur, kOtherDescriptors + 1) - kOtherDescriptors);
}

}  // namespace

HttpServer::HttpServer(const HostAndPort& where, bool may_be_public, const HttpLimits& limits, HttpHandler& handler)
    : limits_(limits), handler_(handler), most_clients_(room_for_clients()), epoll_(epoll_create1(EPOLL_CLOEXEC)) {
  std::string failure;
  const std::vector<SocketAddress> addresses = resolve(where, failure);
  if (addresses.empty()) throw UsageError{concat("cannot listen on ", printable(where.host), ": ", failure)};
  if (!may_be_public && !std::ranges::all_of(addresses, &SocketAddress::is_loopback)) {
    throw UsageError{
        concat("other machines could reach ", printable(where.host), ", so it needs --token-file or --no-token")};
  }
  for (const SocketAddress& address : addresses) bind_to(address, listeners_.empty());
}

HttpServer::~HttpServer() {
  // An answer that says that a request was taken must still go out. HTTP/2 also gets its farewell.
  for (Client& client : clients_) {
    if (client.protocol && !client.is_closing && !client.protocol->is_receiving()) client.protocol->abandon(503, "");
    write_to(client);
  }
}

void HttpServer::bind_to(SocketAddress address, bool needed) {
  if (!needed) address.set_port(bound_.port());
  Descriptor listener(socket(address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  switch_on(listener.get(), SOL_SOCKET, SO_REUSEADDR);
  epoll_event wanted = {.events = EPOLLIN};
  if (!listener || bind(listener.get(), address.get(), address.size) != 0 || listen(listener.get(), SOMAXCONN) != 0 ||
      epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, listener.get(), &wanted) != 0) {
    if (!needed) return;
    throw UsageError{concat("cannot listen on ", address.host(), ':', address.port(), ": ", std::strerror(errno))};
  }
  if (needed) getsockname(listener.get(), bound_.get(), &bound_.size);
  listeners_.push_back(std::move(listener));
}

std::string HttpServer::address() const { return concat(bound_.host(), ':', bound_.port()); }

std::string HttpServer::local_address() const {
  const std::string host = bound_.host();
  return concat(host == "0.0.0.0" ? "127.0.0.1" : host == "[::]" ? "[::1]" : host, ':', bound_.port());
}

bool HttpServer::poll(Millis wait) {
  epoll_event events[HttpLimits::kConnections];
  const int count = epoll_wait(epoll_.get(), events, std::size(events), static_cast<int>(wait.count()));
  const Millis now = steady_now();
  for (int at = 0; at < count; ++at) {
    // Listeners have no client.
    auto* client = static_cast<Client*>(events[at].data.ptr);
    if (client == nullptr) {
      for (const Descriptor& listener : listeners_) accept_from(listener.get());
    } else if (!client->is_gone) {
      if (client->events == EPOLLIN) read_from(*client);
      write_to(*client);
      keep_within_memory();
    }
  }
  if (now >= next_expiry_) expire(now);
  if (std::exchange(has_gone_clients_, false)) clients_.remove_if([](const Client& client) { return client.is_gone; });
  return count > 0;
}

void HttpServer::accept_from(int listener) {
  // A few at a time, since those that make way are closed only after this round.
  for (int left = 16; left > 0; --left) {
    SocketAddress peer;
    Descriptor socket(accept4(listener, peer.get(), &peer.size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) return;
    if (clients_.size() >= most_clients_) {
      Client& idlest = *std::ranges::min_element(
          clients_, {}, [](const Client& one) { return std::pair(one.is_gone, one.last_heard); });
      dismiss(idlest, 503, "there are too many connections, and this one was silent for longest");
    }
    switch_on(socket.get(), IPPROTO_TCP, TCP_NODELAY);
    Client& client = clients_.emplace_back(
        Client{.socket = std::move(socket), .peer = peer.host(), .last_heard = steady_now(), .events = EPOLLIN});
    epoll_event wanted = {EPOLLIN, {.ptr = &client}};
    epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, client.socket.get(), &wanted);
  }
}

void HttpServer::read_from(Client& client) {
  const ssize_t size = read(client.socket.get(), incoming_.data(), incoming_.size());
  if (size < 0 && (errno == EAGAIN || errno == EINTR)) return;
  if (size <= 0) return dismiss(client, 400, "the connection was closed before its request was whole");
  // To close with unread bytes would reset the connection, and the client might never see why it was refused.
  if (client.is_closing) return;
  client.last_heard = steady_now();
  take_bytes(client, {incoming_.data(), static_cast<size_t>(size)});
}

void HttpServer::take_bytes(Client& client, std::string_view bytes) {
  constexpr std::string_view kHttp2Start = "PRI * ";
  constexpr char kTlsHandshake = 0x16;
  std::string first_bytes;
  if (!client.protocol) {
    client.greeting += bytes;
    if (client.greeting.size() < kHttp2Start.size() && kHttp2Start.starts_with(client.greeting)) return;
    first_bytes.swap(client.greeting);
    bytes = first_bytes;
    if (bytes[0] == kTlsHandshake) {
      handler_.refuse({client.peer}, 400, "it speaks TLS; its endpoint must start with http://");
      client.is_closing = true;
      return;
    }
    client.protocol =
        (bytes.starts_with(kHttp2Start) ? make_http2 : make_http1)({handler_, limits_, client.peer, client.out});
  }
  client.is_closing = !client.protocol->receive(bytes);
}

// While it has bytes to take, a client is not read.
void HttpServer::write_to(Client& client) {
  if (client.is_gone) return;
  const ssize_t sent =
      client.out.empty() ? 0 : send(client.socket.get(), client.out.data(), client.out.size(), MSG_NOSIGNAL);
  if (sent > 0) client.out.erase(0, sent);
  if (sent < 0 && errno != EAGAIN && errno != EINTR) client.out.clear();
  if (client.out.empty() && client.is_closing) shutdown(client.socket.get(), SHUT_WR);
  const size_t buffered = client.out.size() + (client.protocol ? client.protocol->buffered_bytes() : 0);
  buffered_ += buffered - std::exchange(client.buffered, buffered);
  epoll_event wanted = {client.out.empty() ? EPOLLIN : EPOLLOUT, {.ptr = &client}};
  if (std::exchange(client.events, uint32_t{wanted.events}) != wanted.events) {
    epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, client.socket.get(), &wanted);
  }
}

void HttpServer::dismiss(Client& client, int status, std::string_view cause) {
  if (client.is_gone) return;
  if (client.protocol && !client.is_closing) client.protocol->abandon(status, cause);
  write_to(client);
  buffered_ -= std::exchange(client.buffered, 0);
  client.protocol.reset();
  client.is_gone = has_gone_clients_ = true;
}

void HttpServer::expire(Millis now) {
  next_expiry_ = now + Millis(100);
  for (Client& client : clients_) {
    const bool is_idle =
        !client.is_closing && client.out.empty() && !(client.protocol && client.protocol->is_receiving());
    if (now - client.last_heard > (is_idle ? HttpLimits::kIdleTime : limits_.silence)) {
      dismiss(client, 408, concat("the request stalled for --request-timeout ", duration_text(limits_.silence)));
    }
  }
}

void HttpServer::keep_within_memory() {
  while (buffered_ > limits_.buffered_bytes()) {
    dismiss(*std::ranges::max_element(clients_, {}, &Client::buffered), 503, "too many large requests are under way");
  }
}

bool HttpServer::is_receiving() const {
  return std::ranges::any_of(clients_, [](const Client& client) {
    return client.protocol && !client.is_closing && client.protocol->is_receiving();
  });
}

void HttpServer::abandon_requests(std::string_view cause) {
  for (Client& client : clients_) dismiss(client, 408, cause);
}

}  // namespace nwp::runtime
