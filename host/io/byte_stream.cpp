#include "io/byte_stream.h"

#include <fcntl.h>
#include <isa-l/igzip_lib.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>
#include <system_error>
#include <utility>

#include "entrain/error.h"
#include "support/array.h"

namespace entrain {
namespace {

class FileStream final : public ByteStream {
 public:
  explicit FileStream(const std::string& path)
      : descriptor_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail();
  }
  FileStream(const FileStream&) = delete;
  FileStream& operator=(const FileStream&) = delete;
  ~FileStream() override { close(descriptor_); }

  // Call it once, before read(). A pipe can't be rewound, so the bytes are kept.
  std::string_view peek(std::size_t count) {
    std::string bytes(count, '\0');
    bytes.resize(read(bytes.data(), count));
    return peeked_ = bytes;
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    std::size_t filled = peeked_.copy(buffer, capacity);
    peeked_.erase(0, filled);
    while (filled < capacity && !ended_) {
      const ssize_t got = ::read(descriptor_, buffer + filled, capacity - filled);
      if (got < 0 && errno != EINTR) fail();
      ended_ = got == 0;
      filled += std::max<ssize_t>(got, 0);
    }
    return filled;
  }

 private:
  [[noreturn]] static void fail() {
    throw InputError("can't be read: " + std::generic_category().message(errno) + "; check the path");
  }

  int descriptor_;
  std::string peeked_;
  bool ended_ = false;
};

class GzipStream final : public ByteStream {
 public:
  explicit GzipStream(std::unique_ptr<ByteStream> file) : file_(std::move(file)) {
    isal_inflate_init(&state_);
    state_.crc_flag = ISAL_GZIP;
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    state_.next_out = reinterpret_cast<std::uint8_t*>(buffer);
    state_.avail_out = static_cast<std::uint32_t>(capacity);
    while (state_.avail_out > 0) {
      const bool has_input = refill();
      if (state_.block_state == ISAL_BLOCK_FINISH) {
        if (!has_input) break;
        start_next_member();
      }
      const std::uint32_t room = state_.avail_out;
      if (isal_inflate(&state_) != ISAL_DECOMP_OK) throw InputError("the gzip data is damaged; copy the file again");
      if (!has_input && state_.avail_out == room && state_.block_state != ISAL_BLOCK_FINISH) {
        throw InputError("the gzip data is truncated; copy the file again");
      }
    }
    return capacity - state_.avail_out;
  }

 private:
  bool refill() {
    if (state_.avail_in == 0) {
      state_.next_in = reinterpret_cast<std::uint8_t*>(input_.data());
      state_.avail_in = static_cast<std::uint32_t>(file_->read(input_.data(), input_.size()));
    }
    return state_.avail_in > 0;
  }

  // Concatenated files and bgzip's output are several members in a row.
  void start_next_member() {
    if (*state_.next_in != 0x1f) throw InputError("other bytes follow the gzip data; copy the file again");
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP;
  }

  std::unique_ptr<ByteStream> file_;
  Array<char> input_ = Array<char>(1 << 18);
  inflate_state state_{};
};

}  // namespace

std::unique_ptr<ByteStream> open_bytes(const std::string& path) {
  auto file = std::make_unique<FileStream>(path);
  if (file->peek(2) == "\x1f\x8b") return std::make_unique<GzipStream>(std::move(file));
  return file;
}

}  // namespace entrain
