// The open connections. When there are too many the slowest is closed, so that those who hold one open by sending a
// byte now and then can't lock others out.
#pragma once

#include <chrono>
#include <map>
#include <mutex>

namespace entrain {

class Connections {
 public:
  static constexpr unsigned kMost = 400;

  void add(int socket);
  // Before it is closed.
  void remove(int socket);

 private:
  using Clock = std::chrono::steady_clock;

  std::mutex mutex_;
  std::map<int, Clock::time_point> opened_;
  std::uint64_t unlogged_ = 0;
  Clock::time_point next_log_;
};

}  // namespace entrain
