#pragma once

#include <cstdint>
#include <string_view>

#include "mpi/grid.h"

namespace entrain::mpi {

// Stops every rank with exit code 3 if any can't have `bytes` more, or can't hold a block of `block_entries`.
// `work` names what they are for.
void require_room(const Grid& grid, std::string_view work, std::uint64_t bytes, std::uint64_t block_entries);

}  // namespace entrain::mpi
