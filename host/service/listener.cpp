#include "service/listener.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <netdb.h>

#include <array>
#include <memory>
#include <thread>

#include "support/text.h"

namespace entrain {
namespace {

std::string without_brackets(const std::string& host) {
  return host.starts_with('[') && host.ends_with(']') ? host.substr(1, host.size() - 2) : host;
}

// The host and the port, in numbers.
std::pair<std::string, std::string> numbers_of(const sockaddr* address, socklen_t size) {
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
  return {address->sa_family == AF_INET6 ? fmt::format("[{}]", host.data()) : host.data(), port.data()};
}

// A server that was killed a moment ago may still hold the port.
bool bind_patiently(const Descriptor& socket, const addrinfo& address) {
  for (int attempt = 0; bind(socket.get(), address.ai_addr, address.ai_addrlen) != 0; ++attempt) {
    if (errno != EADDRINUSE || attempt == 50) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return true;
}

}  // namespace

std::string peer_of(int socket) {
  sockaddr_storage peer{};
  socklen_t size = sizeof peer;
  auto* address = reinterpret_cast<sockaddr*>(&peer);
  return getpeername(socket, address, &size) == 0 ? numbers_of(address, size).first : "a client that has gone";
}

bool is_loopback_name(std::string host) {
  host = lower_case(without_brackets(host));
  if (in_addr four{}; inet_pton(AF_INET, host.c_str(), &four) == 1) return ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET;
  if (in6_addr six{}; inet_pton(AF_INET6, host.c_str(), &six) == 1) return IN6_IS_ADDR_LOOPBACK(&six);
  return host == "localhost";
}

Listener listen_on(const std::string& host, int port, bool has_token) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  if (host == "localhost") hints.ai_family = AF_INET;  // which every client tries
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(without_brackets(host).c_str(), std::to_string(port).c_str(), &hints, &found)) {
    throw InputError(
        fmt::format("--host {}: {}; give an address of this machine", in_quotes(host), gai_strerror(error)));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  if (!has_token && !is_loopback_name(numbers_of(found->ai_addr, found->ai_addrlen).first)) {
    throw InputError(fmt::format(
        "--host {} lets other machines connect, so it needs a token; set ENTRAIN_TOKEN to a long random text", host));
  }

  Descriptor socket(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int yes = 1;
  sockaddr_storage bound{};
  socklen_t size = sizeof bound;
  if (socket.get() < 0 || setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0 ||
      !bind_patiently(socket, *found) || listen(socket.get(), SOMAXCONN) != 0 ||
      getsockname(socket.get(), reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    throw InputError(fmt::format("can't listen on {} port {}: {}; choose another --host or --port", host, port,
                                 std::generic_category().message(errno)));
  }
  const auto [address, chosen_port] = numbers_of(reinterpret_cast<sockaddr*>(&bound), size);
  return {std::move(socket), fmt::format("http://{}:{}", address, chosen_port)};
}

}  // namespace entrain
