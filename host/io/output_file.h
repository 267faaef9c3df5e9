// An output that appears whole or not at all.
#pragma once

#include <cerrno>
#include <filesystem>
#include <string>
#include <string_view>

namespace entrain {

// Text goes to a hidden file beside the destination, which commit() syncs and renames. A file that can be written but
// not replaced, such as a bind mount, is then copied over. Standard output ("" or "-"), any other open descriptor, a
// pipe or a device is written directly.
class OutputFile {
 public:
  // Throws if the destination can't be written. Leaves nothing on disk, so it can come before hours of work.
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  OutputFile& operator<<(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= kBufferBytes) flush();
    return *this;
  }

  // Whether committing would replace the file at `path`, which need not exist yet.
  bool replaces(const std::string& path) const;

  // With several outputs, flush them all before committing any: that is when a full disk shows.
  void flush();
  void commit();

 private:
  static constexpr std::size_t kBufferBytes = 1 << 20;

  void open_destination();
  // Returns the error number, or 0.
  int open_temporary(const std::filesystem::path& folder, int mode);
  void discard();
  [[noreturn]] void fail(int cause = errno, const std::string& remedy = {}) const;

  std::string name_;
  std::filesystem::path destination_;  // empty when written directly
  std::string temporary_;
  int descriptor_ = -1;
  std::string buffer_;
};

// Removes the hidden files of unfinished outputs. Safe in a signal handler.
void remove_unfinished_outputs();

}  // namespace entrain
