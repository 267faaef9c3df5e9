// This same program, started again with other arguments.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "service/files.h"

namespace entrain {

// For use by one thread, which must outlive it: a job's process is killed when the thread that started it ends.
class ChildProcess {
 public:
  explicit ChildProcess(std::vector<std::string> arguments);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Kills it, if it has not been waited for.
  ~ChildProcess();

  // Appends what it prints within the time, if anything. False once its output has ended.
  bool read(std::string& text, std::chrono::milliseconds patience);

  // Without the pages of files, which the kernel can drop.
  std::uint64_t resident_bytes() const;

  void ask_to_end() const;

  // The status, as waitpid() gives it.
  int wait();

 private:
  pid_t pid_ = 0;
  Descriptor output_;
};

}  // namespace entrain
