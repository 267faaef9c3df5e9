#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "io/byte_stream.h"

namespace entrain {

// "gzip", "zstd", "xz", "bzip2" or "none", from a file's first ten bytes.
std::string_view compression_of(std::string_view start);

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> file, std::string_view compression);

void refuse_great_expansion(std::uint64_t packed, std::uint64_t unpacked);

}  // namespace entrain
