// The one way that text comes in: a file or a pipe, compressed or not, in any encoding, handed out as UTF-8 in blocks
// of whole lines. A line ends with LF or CRLF; a CR on its own has become LF.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "io/byte_stream.h"
#include "io/encoding.h"
#include "support/array.h"
#include "support/context.h"
#include "support/text.h"

namespace entrain {

class EdgeSink;

struct TextBlock {
  Array<char> bytes;
  std::uint64_t first_line = 1;

  std::string_view text() const { return {bytes.data(), bytes.size()}; }
};

class TextSource {
 public:
  static constexpr std::size_t kBlockBytes = 1 << 19;

  // `encoding` is the value of --encoding.
  TextSource(const std::string& path, const std::string& encoding, std::span<const ByteRange> slices = {});

  const std::string& name() const { return name_; }
  std::string_view compression() const { return compression_; }
  std::string encoding() const {
    return is_binary() ? "binary" : wide_encoding_.empty() ? decoder_.encoding() : wide_encoding_;
  }

  // Where the edges in this text go, if not into an adjacency.
  void divert_edges(EdgeSink* sink) { edge_sink_ = sink; }
  EdgeSink* edge_sink() const { return edge_sink_; }

  // "mci" or "npz" for the inputs that are not text. They have no blocks, and are read by read_bytes().
  std::string_view binary_format() const { return binary_format_; }
  bool is_binary() const { return !binary_format_.empty(); }
  // Fills the buffer, unless the input ends first.
  std::size_t read_bytes(char* buffer, std::size_t capacity);

  // The first block, to tell the format by. next() still returns it, and until then it is valid.
  std::string_view opening() const { return opening_.text(); }
  bool opening_is_all() const { return ended_ && unfinished_line_.empty(); }

  // Leaves the opening's first bytes, which are whole lines, out of what next() returns.
  void skip(std::size_t bytes);

  // Skips whole blocks until the opening has a line that is not blank and doesn't start with `mark`.
  void skip_blocks_of_comments(char mark);

  // False at the end. Reuses the block's memory.
  bool next(TextBlock& block);

  // Calls visit(line, number) for every line that is left.
  template <class Visit>
  void for_each_line(const Context& context, const Visit& visit) {
    for (TextBlock block; next(block); context.progress("reading")) {
      std::uint64_t number = block.first_line;
      for (std::string_view text = block.text(); !text.empty();) visit(take_line(text), number++);
    }
  }

  std::uint64_t opening_line() const { return opening_.first_line; }

  // Warns if the encoding was a guess that matters to these names.
  void warn_of_guessed_encoding(std::string_view names, const Context& context) const;

  // "file:line: cause". Line 0 stands for the whole file.
  std::string located(std::uint64_t line, const std::string& cause) const;
  [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;

 private:
  void open(std::unique_ptr<ByteStream> bytes, const std::string& encoding);
  void read_block(TextBlock& block);
  bool append_bytes(Array<char>& bytes);
  void decode(TextBlock& block);

  std::string name_;
  std::unique_ptr<ByteStream> stream_;
  std::string_view compression_;
  std::string wide_encoding_;
  NarrowDecoder decoder_;
  TextBlock opening_;
  std::string unfinished_line_;
  std::uint64_t next_line_ = 1;
  bool ended_ = false;
  std::string_view binary_format_;
  Array<char> unread_;  // of a binary matrix
  std::size_t unread_start_ = 0;
  EdgeSink* edge_sink_ = nullptr;
};

}  // namespace entrain
