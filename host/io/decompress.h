#pragma once

#include <memory>
#include <string_view>

#include "io/byte_stream.h"

namespace entrain {

// "gzip", "zstd" or "none", from a file's first ten bytes. Throws InputError for the kinds that are not read.
std::string_view compression_of(std::string_view start);

std::unique_ptr<ByteStream> decompressed(std::unique_ptr<ByteStream> file, std::string_view compression);

}  // namespace entrain
