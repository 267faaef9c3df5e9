#include "support/spill_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "entrain/error.h"

namespace entrain {
namespace {

// Calls move(pieces, offset), a preadv or pwritev, until all is moved. False if it fails.
template <class Move>
bool move_all(std::span<iovec> pieces, std::uint64_t offset, const Move& move) {
  for (std::size_t done = 0;;) {
    for (; !pieces.empty() && done >= pieces.front().iov_len; pieces = pieces.subspan(1))
      done -= pieces.front().iov_len;
    if (pieces.empty()) return true;
    pieces.front() = {static_cast<char*>(pieces.front().iov_base) + done, pieces.front().iov_len - done};
    const ssize_t moved = move(pieces.data(), static_cast<int>(pieces.size()), static_cast<off_t>(offset));
    if (moved == 0) errno = EIO;
    if (moved <= 0 && errno != EINTR) return false;
    offset += done = std::max<ssize_t>(moved, 0);
  }
}

}  // namespace

// Not /tmp, which is often held in memory.
std::string spill_folder() {
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

std::uint64_t spill_room() {
  struct statvfs disk {};
  return statvfs(spill_folder().c_str(), &disk) == 0 ? std::uint64_t{disk.f_bavail} * disk.f_frsize : 0;
}

int open_nameless_file() {
  std::string name = spill_folder() + "/entrain-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor >= 0) unlink(name.c_str());
  return descriptor;
}

SpillFile::SpillFile() : folder_(spill_folder()), descriptor_(open_nameless_file()) {
  if (descriptor_ < 0) fail();
}

SpillFile::~SpillFile() { close(descriptor_); }

std::uint64_t SpillFile::append(std::span<iovec> pieces) {
  std::uint64_t bytes = 0;
  for (const iovec& piece : pieces) bytes += piece.iov_len;
  const std::uint64_t offset = size_.fetch_add(bytes);
  if (!move_all(pieces, offset, [&](auto... rest) { return pwritev(descriptor_, rest...); })) fail();
  return offset;
}

void SpillFile::read(std::span<iovec> pieces, std::uint64_t offset) const {
  if (!move_all(pieces, offset, [&](auto... rest) { return preadv(descriptor_, rest...); })) fail();
}

void SpillFile::take_over(const void* block, std::size_t bytes) {
  if (!is_big_block(bytes)) return;
  std::array pieces{piece_at(static_cast<const char*>(block), bytes)};
  append(pieces);
  void* start = const_cast<void*>(block);
  if (mmap(start, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, descriptor_, 0) == MAP_FAILED) fail();
}

void SpillFile::fail() const {
  throw ResourceError(
      fmt::format("{}: can't hold what doesn't fit in memory: {}; free some space, set TMPDIR to another "
                  "folder or allow more memory",
                  folder_, std::generic_category().message(errno)));
}

}  // namespace entrain
