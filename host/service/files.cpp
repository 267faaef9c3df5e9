#include "service/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

namespace entrain {

void fail_to(std::string_view action) {
  const int cause = errno;
  if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG) throw DiskFull();
  throw ResourceError(fmt::format("the server can't {}: {}", action, std::generic_category().message(cause)));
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
