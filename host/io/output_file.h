// An output that appears whole or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace entrain {

// Text goes to a hidden file beside the destination, which commit() renames. Standard output ("" or "-"), a pipe or a
// device can't be replaced and is written directly.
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
  void discard();
  [[noreturn]] void fail() const;

  std::string name_;
  std::filesystem::path destination_;  // empty when written directly
  std::string temporary_;
  int descriptor_ = -1;
  std::string buffer_;
};

// Removes the hidden files of unfinished outputs. Safe in a signal handler.
void remove_unfinished_outputs();

}  // namespace entrain
