// Disk space for what doesn't fit in memory.
#pragma once

#include <sys/uio.h>

#include <atomic>
#include <cstdint>
#include <span>
#include <string>

#include "support/array.h"

namespace entrain {

// A nameless file in TMPDIR, or else /var/tmp, which goes with the object or the process. Any thread may use it.
// Failures are ResourceErrors.
class SpillFile {
 public:
  SpillFile();
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;
  ~SpillFile();

  // Both use up the list of pieces. append() returns where they went.
  std::uint64_t append(std::span<iovec> pieces);
  void read(std::span<iovec> pieces, std::uint64_t offset) const;

  // Puts the file's pages in place of a big block's, which keeps its address and contents but leaves memory until it is
  // next read. The file must be empty. Does nothing to a small block.
  void take_over(const void* block, std::size_t bytes);

 private:
  [[noreturn]] void fail() const;

  std::string folder_;
  int descriptor_ = -1;
  std::atomic<std::uint64_t> size_{0};
};

// Where temporary files go.
std::string spill_folder();

// Opens a file there that has no name. Returns -1, with errno set, if it can't.
int open_nameless_file();

// The free space where they go.
std::uint64_t spill_room();

template <class T>
iovec piece_at(const T* first, std::size_t count) {
  return {const_cast<T*>(first), count * sizeof(T)};
}

}  // namespace entrain
