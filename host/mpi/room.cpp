#include "mpi/room.h"

#include <fmt/format.h>

#include "entrain/error.h"
#include "support/text.h"

namespace entrain::mpi {

void require_room(const Grid& grid, std::string_view work, std::uint64_t bytes, std::uint64_t block_entries) {
  grid.all.together([&] {
    if (const std::uint64_t free = grid.machine.free_bytes(); bytes > free) {
      throw ResourceError(fmt::format(
          "{} would need about {} more memory on rank {} of {}, which has {} free; use more machines, or remove the "
          "largest hubs",
          work, readable_bytes(bytes), grid.all.rank(), grid.all.count(), readable_bytes(free)));
    }
    if (block_entries > Block::kMostEntries) {
      throw ResourceError(fmt::format("{} would put about {} on one rank, past the limit of {}; use more ranks", work,
                                      counted(block_entries, "entry", "entries"),
                                      counted(Block::kMostEntries, "entry", "entries")));
    }
  });
}

}  // namespace entrain::mpi
