// The one way that text comes in: a file or a pipe, compressed or not, handed out in blocks of whole lines.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/byte_stream.h"
#include "support/array.h"
#include "support/text.h"

namespace entrain {

struct TextBlock {
  Array<char> bytes;
  std::uint64_t first_line = 1;

  std::string_view text() const { return {bytes.data(), bytes.size()}; }
};

class TextSource {
 public:
  static constexpr std::size_t kBlockBytes = 1 << 19;
  static constexpr std::size_t kLongestLine = 256 << 20;

  explicit TextSource(const std::string& path);

  // The first block, to tell the format by. next() still returns it.
  std::string_view opening() const { return opening_.text(); }

  // False at the end. Reuses the block's memory.
  bool next(TextBlock& block);

  // Calls visit(line, number) for every line that is left.
  template <class Visit>
  void for_each_line(const Visit& visit) {
    for (TextBlock block; next(block);) {
      std::uint64_t number = block.first_line;
      for (std::string_view text = block.text(); !text.empty();) visit(take_line(text), number++);
    }
  }

  // "file:line: cause". Line 0 stands for the whole file.
  std::string located(std::uint64_t line, const std::string& cause) const;
  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;

 private:
  void read_block(TextBlock& block);
  bool append_bytes(Array<char>& bytes);

  std::string name_;
  std::unique_ptr<ByteStream> stream_;
  TextBlock opening_;
  std::string unfinished_line_;
  std::uint64_t next_line_ = 1;
};

}  // namespace entrain
