#include "service/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <fstream>

namespace entrain {

ChildProcess::ChildProcess(std::vector<std::string> arguments) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_to("start a process");
  output_ = Descriptor(ends[0]);
  const Descriptor childs_end(ends[1]);

  arguments.insert(arguments.begin(), "entrain");
  std::vector<char*> words(arguments.size() + 1, nullptr);
  for (std::size_t at = 0; at < arguments.size(); ++at) words[at] = arguments[at].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, childs_end.get(), STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  // This link leads to the running version, even after an upgrade has replaced the file.
  const int cause = posix_spawn(&pid_, "/proc/self/exe", &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  errno = cause;
  if (cause != 0) fail_to("start a process");
}

ChildProcess::~ChildProcess() {
  if (pid_ == 0) return;
  kill(pid_, SIGKILL);
  wait();
}

bool ChildProcess::read(std::string& text, std::chrono::milliseconds patience) {
  pollfd waited{output_.get(), POLLIN, 0};
  if (poll(&waited, 1, static_cast<int>(patience.count())) <= 0) return true;
  std::array<char, 4096> block{};
  const ssize_t size = ::read(output_.get(), block.data(), block.size());
  if (size > 0) text.append(block.data(), size);
  return size > 0 || (size < 0 && errno == EINTR);
}

std::uint64_t ChildProcess::resident_bytes() const {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::uint64_t of_files = 0;
  std::ifstream("/proc/" + std::to_string(pid_) + "/statm") >> mapped >> resident >> of_files;
  return (resident - of_files) * sysconf(_SC_PAGESIZE);
}

void ChildProcess::ask_to_end() const { kill(pid_, SIGTERM); }

int ChildProcess::wait() {
  int status = 0;
  while (waitpid(pid_, &status, 0) < 0 && errno == EINTR) {
  }
  pid_ = 0;
  return status;
}

}  // namespace entrain
