#include "io/decompress.h"

#include <bzlib.h>
#include <fmt/format.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <span>
#include <utility>

#include "entrain/error.h"
#include "io/limits.h"
#include "support/array.h"
#include "support/text.h"

namespace entrain {
namespace {

// The compressed side of a stream, which also watches how far it has swollen.
class PackedInput {
 public:
  explicit PackedInput(std::unique_ptr<ByteStream> file) : file_(std::move(file)) {}

  std::span<char> next() {
    const std::size_t size = file_->read(buffer_.data(), buffer_.size());
    packed_ += size;
    return {buffer_.data(), size};
  }

  // Returns `bytes`. `unused` is what is left of the last piece.
  std::size_t count_output(std::size_t bytes, std::size_t unused) {
    unpacked_ += bytes;
    refuse_great_expansion(packed_ - unused, unpacked_);
    return bytes;
  }

 private:
  std::unique_ptr<ByteStream> file_;
  Array<char> buffer_ = Array<char>(1 << 18);
  std::uint64_t packed_ = 0;
  std::uint64_t unpacked_ = 0;
};

class GzipStream final : public ByteStream {
 public:
  explicit GzipStream(std::unique_ptr<ByteStream> file) : input_(std::move(file)) {
    isal_inflate_init(&state_);
    start_member();
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    state_.next_out = reinterpret_cast<std::uint8_t*>(buffer);
    state_.avail_out = static_cast<std::uint32_t>(capacity);
    while (state_.avail_out > 0) {
      if (state_.block_state == ISAL_BLOCK_FINISH && !find_next_member()) break;
      const bool has_input = refill();
      const std::uint32_t room = state_.avail_out;
      if (isal_inflate(&state_) != ISAL_DECOMP_OK) throw InputError("the gzip data is damaged; copy the file again");
      if (!has_input && state_.avail_out == room && state_.block_state != ISAL_BLOCK_FINISH) {
        throw InputError("the gzip data is truncated; copy the file again");
      }
    }
    return input_.count_output(capacity - state_.avail_out, state_.avail_in);
  }

 private:
  bool refill() {
    if (state_.avail_in == 0) {
      const std::span<char> piece = input_.next();
      state_.next_in = reinterpret_cast<std::uint8_t*>(piece.data());
      state_.avail_in = static_cast<std::uint32_t>(piece.size());
    }
    return state_.avail_in > 0;
  }

  // Concatenated files and bgzip's output are several members in a row. Tapes and disks pad a file with zeros.
  bool find_next_member() {
    while (refill() && *state_.next_in == 0) take_byte();
    if (!refill()) return false;
    if (*state_.next_in != 0x1f) throw InputError("other bytes follow the gzip data; copy the file again");
    start_member();
    return true;
  }

  unsigned take_byte() {
    if (!refill()) throw InputError("the gzip data is truncated; copy the file again");
    --state_.avail_in;
    return *state_.next_in++;
  }

  void skip_bytes(unsigned count) {
    while (count-- > 0) take_byte();
  }

  // The header is read here, by RFC 1952, because ISA-L loses its place in one that straddles two pieces.
  void start_member() {
    constexpr unsigned kHasChecksum = 2;
    constexpr unsigned kHasExtra = 4;
    constexpr unsigned kHasName = 8;
    constexpr unsigned kHasComment = 16;
    for (const unsigned wanted : {0x1f, 0x8b, 8}) {
      if (take_byte() != wanted) throw InputError("the gzip data is damaged; copy the file again");
    }
    const unsigned flags = take_byte();
    skip_bytes(6);
    if ((flags & kHasExtra) != 0) {
      const unsigned low = take_byte();
      skip_bytes(low + 256 * take_byte());
    }
    for (const unsigned text : {kHasName, kHasComment}) {
      while ((flags & text) != 0 && take_byte() != 0) {
      }
    }
    if ((flags & kHasChecksum) != 0) skip_bytes(2);
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
  }

  PackedInput input_;
  inflate_state state_{};
};

class ZstdStream final : public ByteStream {
 public:
  explicit ZstdStream(std::unique_ptr<ByteStream> file) : input_(std::move(file)) {
    if (!state_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(state_.get(), ZSTD_d_windowLogMax, kZstdWindowBits);
  }

  std::size_t read(char* buffer, std::size_t capacity) override {
    ZSTD_outBuffer output{buffer, capacity, 0};
    while (output.pos < capacity) {
      if (piece_.pos == piece_.size) {
        const std::span<char> piece = input_.next();
        piece_ = {piece.data(), piece.size(), 0};
      }
      if (piece_.size == 0 && between_frames_) break;
      const std::size_t before = output.pos;
      const std::size_t status = ZSTD_decompressStream(state_.get(), &output, &piece_);
      if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) {
        throw InputError("its zstd window is past the limit of " + readable_bytes(1U << kZstdWindowBits) +
                         "; decompress it first");
      }
      if (ZSTD_isError(status) != 0) throw InputError("the zstd data is damaged; copy the file again");
      between_frames_ = status == 0;
      if (piece_.size == 0 && output.pos == before && !between_frames_) {
        throw InputError("the zstd data is truncated; copy the file again");
      }
    }
    return input_.count_output(output.pos, piece_.size - piece_.pos);
  }

 private:
  PackedInput input_;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state_{ZSTD_createDCtx(), ZSTD_freeDCtx};
  ZSTD_inBuffer piece_{};
  bool between_frames_ = false;
};

class XzStream final : public ByteStream {
 public:
  explicit XzStream(std::unique_ptr<ByteStream> file) : input_(std::move(file)) {
    if (lzma_stream_decoder(&state_, kLargestXzMemory, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  ~XzStream() override { lzma_end(&state_); }

  std::size_t read(char* buffer, std::size_t capacity) override {
    state_.next_out = reinterpret_cast<std::uint8_t*>(buffer);
    state_.avail_out = capacity;
    while (state_.avail_out > 0 && !ended_) {
      if (state_.avail_in == 0) {
        const std::span<char> piece = input_.next();
        state_.next_in = reinterpret_cast<std::uint8_t*>(piece.data());
        state_.avail_in = piece.size();
      }
      const lzma_ret status = lzma_code(&state_, state_.avail_in == 0 ? LZMA_FINISH : LZMA_RUN);
      ended_ = status == LZMA_STREAM_END;
      if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
      if (status == LZMA_MEMLIMIT_ERROR) {
        throw InputError("its xz dictionary is past the limit of " + readable_bytes(kLargestXzMemory) +
                         "; decompress it first");
      }
      if (status == LZMA_BUF_ERROR) throw InputError("the xz data is truncated; copy the file again");
      if (status != LZMA_OK && !ended_) throw InputError("the xz data is damaged; copy the file again");
    }
    return input_.count_output(capacity - state_.avail_out, state_.avail_in);
  }

 private:
  PackedInput input_;
  lzma_stream state_{};
  bool ended_ = false;
};

// pbzip2 writes many streams in a row.
class Bzip2Stream final : public ByteStream {
 public:
  explicit Bzip2Stream(std::unique_ptr<ByteStream> file) : input_(std::move(file)) {}
  ~Bzip2Stream() override { BZ2_bzDecompressEnd(&state_); }

  std::size_t read(char* buffer, std::size_t capacity) override {
    state_.next_out = buffer;
    state_.avail_out = static_cast<unsigned>(capacity);
    while (state_.avail_out > 0) {
      if (state_.avail_in == 0) {
        const std::span<char> piece = input_.next();
        state_.next_in = piece.data();
        state_.avail_in = static_cast<unsigned>(piece.size());
      }
      const bool has_input = state_.avail_in > 0;
      if (!has_input && !in_stream_) break;
      if (!in_stream_ && BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
      const unsigned room = state_.avail_out;
      const int status = BZ2_bzDecompress(&state_);
      in_stream_ = status != BZ_STREAM_END;
      if (!in_stream_) BZ2_bzDecompressEnd(&state_);
      if (status == BZ_MEM_ERROR) throw std::bad_alloc();
      if (in_stream_ && status != BZ_OK) throw InputError("the bzip2 data is damaged; copy the file again");
      if (in_stream_ && !has_input && state_.avail_out == room)
        throw InputError("the bzip2 data is truncated; copy the file again");
    }
    return input_.count_output(capacity - state_.avail_out, state_.avail_in);
  }

 private:
  PackedInput input_;
  bz_stream state_{};
  bool in_stream_ = false;
};

}  // namespace

void refuse_great_expansion(std::uint64_t packed, std::uint64_t unpacked) {
  if (unpacked <= kUnpackedBytesUnchecked || unpacked <= kLargestExpansion * packed) return;
  throw InputError(fmt::format("it expands past the limit of {} times its size; if it is sound, decompress it first",
                               kLargestExpansion));
}

std::string_view compression_of(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return "gzip";
  // pzstd opens with a frame to be skipped.
  const bool skippable = start.size() >= 4 && (start[0] & 0xf0) == 0x50 && start.substr(1, 3) == "\x2a\x4d\x18";
  if (start.starts_with("\x28\xb5\x2f\xfd") || skippable) return "zstd";
  if (start.starts_with("BZh") && (start.find("1AY&SY") == 4 || start.find("\x17rE8P\x90") == 4)) return "bzip2";
  if (start.starts_with("\3757zXZ")) return "xz";
  return "none";
}

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> file, std::string_view compression) {
  if (compression == "gzip") return std::make_unique<GzipStream>(std::move(file));
  if (compression == "zstd") return std::make_unique<ZstdStream>(std::move(file));
  if (compression == "xz") return std::make_unique<XzStream>(std::move(file));
  if (compression == "bzip2") return std::make_unique<Bzip2Stream>(std::move(file));
  return file;
}

}  // namespace entrain
