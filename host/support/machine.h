// What this process may use of the machine, containers' limits included.
#pragma once

#include <cstdint>

namespace entrain {

int usable_processors();

// What can still be allocated and touched without being killed or refused.
std::uint64_t available_memory_bytes();

// The same without this process's own limit, so what it shares with others of the machine or control group.
std::uint64_t shared_memory_bytes();

std::uint64_t peak_memory_bytes();

}  // namespace entrain
