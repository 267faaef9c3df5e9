#include "support/machine.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace entrain {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kKibibyte = 1024;

// The number that follows `key` in a file, or the file's first number. "max" and a missing file give none.
std::optional<std::uint64_t> number_in(const fs::path& path, const std::string& key = {}) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && word != key && file >> word;) {
  }
  std::int64_t number = 0;
  if (file >> number && number >= 0) return number;
  return std::nullopt;
}

// The folders of this process's control group and its ancestors, whose limits all apply. Version 2 has one tree;
// version 1 has one for each controller.
std::vector<fs::path> control_groups(const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream file("/proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find("," + controller + ",") == std::string::npos) continue;
    folders.push_back(fs::path("/sys/fs/cgroup") / controllers);
    for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

std::uint64_t left_of(std::uint64_t limit, std::uint64_t used) { return limit - std::min(limit, used); }

}  // namespace

int usable_processors() {
  cpu_set_t allowed;
  auto count = static_cast<std::uint64_t>(
      sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN));
  for (const fs::path& group : control_groups("cpu")) {
    std::int64_t quota = 0;
    std::int64_t period = 0;
    if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
      std::ifstream(group / "cpu.cfs_quota_us") >> quota;
      std::ifstream(group / "cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) count = std::min<std::uint64_t>(count, (quota + period - 1) / period);
  }
  return std::max(1, static_cast<int>(count));
}

std::uint64_t shared_memory_bytes() {
  constexpr std::uint64_t kUnknown = std::numeric_limits<std::uint64_t>::max() / kKibibyte;
  std::uint64_t bytes = number_in("/proc/meminfo", "MemAvailable:").value_or(kUnknown) * kKibibyte;
  for (const fs::path& group : control_groups("memory")) {
    // The page cache gives way, but for the files of a tmpfs. The names are those of version 2, and then of 1.
    std::uint64_t used = 0;
    for (const char* key : {"anon", "shmem"}) used += number_in(group / "memory.stat", key).value_or(0);
    if (const auto resident = number_in(group / "memory.stat", "total_rss"))
      used = *resident + number_in(group / "memory.stat", "total_shmem").value_or(0);
    // Above memory.high nothing is killed, but all is slowed to a crawl.
    for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      if (const auto limit = number_in(group / file)) bytes = std::min(bytes, left_of(*limit, used));
    }
  }
  return bytes;
}

std::uint64_t available_memory_bytes() {
  std::uint64_t bytes = shared_memory_bytes();
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    bytes = std::min(bytes, left_of(limit.rlim_cur, number_in("/proc/self/status", "VmSize:").value_or(0) * kKibibyte));
  }
  return bytes;
}

// getrusage() would also count the peak of the process that started this one.
std::uint64_t peak_memory_bytes() { return number_in("/proc/self/status", "VmHWM:").value_or(0) * kKibibyte; }

}  // namespace entrain
