#include "service/connections.h"

#include <fmt/format.h>
#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <algorithm>
#include <utility>

#include "front/log.h"
#include "service/listener.h"

namespace entrain {
namespace {

constexpr std::chrono::seconds kLogPause(10);

// With a head start, so that one which has only just come counts as quick.
double bytes_per_second(int socket, std::chrono::duration<double> age) {
  tcp_info counts{};
  socklen_t size = sizeof counts;
  getsockopt(socket, IPPROTO_TCP, TCP_INFO, &counts, &size);
  return static_cast<double>(counts.tcpi_bytes_acked + counts.tcpi_bytes_received + 4096) / (age.count() + 1e-6);
}

}  // namespace

void Connections::add(int socket) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  if (opened_.size() >= kMost) {
    const auto speed = [&](const auto& entry) { return bytes_per_second(entry.first, now - entry.second); };
    const int slowest = std::ranges::min_element(opened_, {}, speed)->first;
    ++unlogged_;
    if (now >= next_log_) {
      log_event(fmt::format("{} connections are open; closed the slowest {}, the last from {}", kMost,
                            std::exchange(unlogged_, 0), peer_of(slowest)));
      next_log_ = now + kLogPause;
    }
    shutdown(slowest, SHUT_RDWR);
    opened_.erase(slowest);
  }
  opened_[socket] = now;
}

void Connections::remove(int socket) {
  const std::lock_guard lock(mutex_);
  opened_.erase(socket);
}

}  // namespace entrain
