#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace entrain {

class ByteStream {
 public:
  virtual ~ByteStream() = default;

  // Fills the buffer, unless the input ends first. Throws InputError with the bare cause.
  virtual std::size_t read(char* buffer, std::size_t capacity) = 0;
};

// A file, or standard input for "-", decompressed if its content is gzip.
std::unique_ptr<ByteStream> open_bytes(const std::string& path);

}  // namespace entrain
