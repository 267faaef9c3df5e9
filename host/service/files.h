// Files that must outlast a crash.
#pragma once

#include <filesystem>
#include <string_view>

#include "entrain/error.h"
#include "support/descriptor.h"

namespace entrain {

class DiskFull : public ResourceError {
 public:
  explicit DiskFull(const std::string& cause = "the server's disk is full")
      : ResourceError(cause + "; delete graphs or jobs") {}
};

// Throws DiskFull or ResourceError for errno. `action` is such as "write the upload", and names no path.
[[noreturn]] void fail_to(std::string_view action);

// Returns once a file's content, or a folder's list of names, is on the disk.
void make_durable(const std::filesystem::path& path);

// What stays behind is removed at the next start.
void remove_quietly(const std::filesystem::path& path);

}  // namespace entrain
