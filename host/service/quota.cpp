#include "service/quota.h"

#include <sys/stat.h>

#include "service/files.h"
#include "support/text.h"

namespace entrain {
namespace {

// Files may come and go meanwhile.
std::uint64_t bytes_under(const std::filesystem::path& entry) {
  const auto size_of = [](const std::filesystem::path& file) -> std::uint64_t {
    struct stat status {};
    return lstat(file.c_str(), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
  };
  std::uint64_t bytes = size_of(entry);
  std::error_code error;
  for (std::filesystem::recursive_directory_iterator at(entry, error), end; !error && at != end; at.increment(error))
    bytes += size_of(*at);
  return bytes;
}

}  // namespace

bool Quota::measure(const std::filesystem::path& entry) { return !limit_ || note(entry, bytes_under(entry)); }

void Quota::claim(const std::filesystem::path& file, std::uint64_t bytes) {
  if (!limit_ || note(file, bytes)) return;
  measure(file);
  refuse();
}

void Quota::require_room(std::uint64_t bytes) const {
  const std::lock_guard lock(mutex_);
  if (limit_ && total_ + bytes > *limit_) refuse();
}

void Quota::refuse() const {
  throw DiskFull("the server's quota of " + readable_bytes(limit_.value_or(0)) + " is full");
}

bool Quota::note(const std::filesystem::path& entry, std::uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  const std::uint64_t before = std::exchange(sizes_[entry], bytes);
  if (bytes == 0) sizes_.erase(entry);
  total_ += bytes - before;
  return bytes <= before || total_ <= limit_;
}

}  // namespace entrain
