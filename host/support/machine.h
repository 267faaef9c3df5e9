// What this process may use of the machine, containers' limits included.
#pragma once

#include <cstdint>

namespace entrain {

int usable_processors();

// What can still be allocated and touched without being killed or refused.
std::uint64_t available_memory_bytes();

std::uint64_t peak_memory_bytes();

}  // namespace entrain
