#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace entrain {

class ByteStream {
 public:
  virtual ~ByteStream() = default;

  // Fills the buffer, unless the input ends first. Throws InputError with the bare cause.
  virtual std::size_t read(char* buffer, std::size_t capacity) = 0;
};

struct ByteRange {
  std::uint64_t begin;
  std::uint64_t end;
};

// A file, or standard input for "-". With `slices`, only those parts of a file, end to end.
std::unique_ptr<ByteStream> open_bytes(const std::string& path, std::span<const ByteRange> slices = {});

// Shows a stream's first bytes and still hands them out, since a pipe can't be rewound.
class PeekedStream final : public ByteStream {
 public:
  PeekedStream(std::unique_ptr<ByteStream> stream, std::size_t count);

  // Valid until read().
  std::string_view start() const { return start_; }

  std::size_t read(char* buffer, std::size_t capacity) override;

 private:
  std::unique_ptr<ByteStream> stream_;
  std::string start_;
};

}  // namespace entrain
