// From a file's encoding to UTF-8. Failures are InputErrors with the bare cause.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "io/byte_stream.h"

namespace entrain {

// UTF-16 or UTF-32 with its byte order, if a file's first bytes show one; else empty.
std::string_view wide_encoding_of(std::string_view start);

std::unique_ptr<ByteStream> as_utf8(std::unique_ptr<ByteStream> stream, const std::string& encoding);

// The encoding in an XML declaration, or empty.
std::string_view declared_encoding_of(std::string_view start);

// For encodings that agree with ASCII. Text is UTF-8 until it shows that it is not.
class NarrowDecoder {
 public:
  // `encoding` is a name that iconv knows, "bytes" or "auto".
  explicit NarrowDecoder(std::string encoding = "auto");

  // Returns false if the lines are fine as they are, and else puts them into `decoded`.
  bool decode(std::string_view lines, std::string& decoded);

  std::string encoding() const { return is_utf8_ ? "UTF-8" : encoding_; }
  bool guessed() const { return guessed_; }

 private:
  std::string encoding_;
  bool is_utf8_ = true;
  bool guessed_ = false;
};

}  // namespace entrain
