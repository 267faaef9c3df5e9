// --quota: how much the graphs and the jobs' files may take.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>

namespace entrain {

class Quota {
 public:
  explicit Quota(std::optional<std::uint64_t> limit) : limit_(limit) {}

  // Counts a file, or a folder with all in it, as it is now. False if it has grown, and the whole is over the limit.
  bool measure(const std::filesystem::path& entry);

  // Counts a file as that large, or throws DiskFull.
  void claim(const std::filesystem::path& file, std::uint64_t bytes);

  // Throws DiskFull unless that much is left.
  void require_room(std::uint64_t bytes = 1) const;
  [[noreturn]] void refuse() const;

 private:
  bool note(const std::filesystem::path& entry, std::uint64_t bytes);

  const std::optional<std::uint64_t> limit_;
  mutable std::mutex mutex_;
  std::map<std::filesystem::path, std::uint64_t> sizes_;
  std::uint64_t total_ = 0;
};

}  // namespace entrain
