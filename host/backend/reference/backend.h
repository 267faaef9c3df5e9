#pragma once

#include <memory>

#include "backend/backend.h"

namespace entrain::reference {

// Plain, serial and in double precision: the judge of the other engines.
std::unique_ptr<Backend> make_backend();

}  // namespace entrain::reference
