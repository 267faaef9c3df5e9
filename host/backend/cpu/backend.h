#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "backend/backend.h"

namespace entrain::cpu {

// The instruction sets that this processor and this build have in common, fastest first.
std::vector<std::string_view> vector_units();

// An empty `vector_unit` means the fastest.
std::unique_ptr<Backend> make_backend(std::string_view vector_unit = {});

}  // namespace entrain::cpu
