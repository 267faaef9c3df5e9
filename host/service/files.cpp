#include "service/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

namespace entrain {

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

void fail_to(std::string_view action) {
  const int cause = errno;
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) throw DiskFull();
  throw ResourceError(fmt::format("the server can't {}: {}", action, std::generic_category().message(cause)));
}

void write_fully(const Descriptor& file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to("write a file");
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void make_durable(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0 || (fsync(file.get()) != 0 && errno != EINVAL)) fail_to("save a file");
}

void remove_quietly(const std::filesystem::path& path) {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

}  // namespace entrain
