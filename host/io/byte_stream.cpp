#include "io/byte_stream.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <vector>

#include "entrain/error.h"

namespace entrain {
namespace {

class FileStream : public ByteStream {
 public:
  explicit FileStream(const std::string& path)
      : descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail();
  }
  FileStream(const FileStream&) = delete;
  FileStream& operator=(const FileStream&) = delete;
  ~FileStream() override { close(descriptor_); }

  std::size_t read(char* buffer, std::size_t capacity) override {
    std::size_t filled = 0;
    while (filled < capacity && !ended_) {
      const ssize_t got = ::read(descriptor_, buffer + filled, capacity - filled);
      if (got < 0 && errno != EINTR) fail();
      ended_ = got == 0;
      filled += std::max<ssize_t>(got, 0);
    }
    return filled;
  }

 protected:
  void seek(std::uint64_t offset) const {
    if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) fail();
  }

 private:
  [[noreturn]] static void fail() {
    throw InputError("can't be read: " + std::generic_category().message(errno) + "; check the path");
  }

  int descriptor_;
  bool ended_ = false;
};

class SlicedFile final : public FileStream {
 public:
  SlicedFile(const std::string& path, std::span<const ByteRange> slices)
      : FileStream(path), slices_(slices.begin(), slices.end()) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    std::size_t filled = 0;
    for (ByteRange& slice : slices_) {
      const std::size_t count = std::min(capacity - filled, slice.end - slice.begin);
      seek(slice.begin);
      if (FileStream::read(buffer + filled, count) < count) throw InputError("it shrank while it was read; try again");
      slice.begin += count;
      filled += count;
    }
    return filled;
  }

 private:
  std::vector<ByteRange> slices_;
};

}  // namespace

std::unique_ptr<ByteStream> open_bytes(const std::string& path, std::span<const ByteRange> slices) {
  if (slices.empty()) return std::make_unique<FileStream>(path);
  return std::make_unique<SlicedFile>(path, slices);
}

PeekedStream::PeekedStream(std::unique_ptr<ByteStream> stream, std::size_t count)
    : stream_(std::move(stream)), start_(count, '\0') {
  start_.resize(stream_->read(start_.data(), count));
}

std::size_t PeekedStream::read(char* buffer, std::size_t capacity) {
  const std::size_t filled = start_.copy(buffer, capacity);
  start_.erase(0, filled);
  return filled + stream_->read(buffer + filled, capacity - filled);
}

}  // namespace entrain
