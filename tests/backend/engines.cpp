#include "tests/backend/engines.h"

#include "backend/cpu/backend.h"

namespace entrain::testing {

std::vector<Engine> engines() {
  std::vector<Engine> all;
  for (const std::string_view unit : cpu::vector_units()) {
    std::string name(unit);
    std::erase(name, '-');
    all.push_back({name, [unit] { return cpu::make_backend(unit); }});
  }
  return all;
}

}  // namespace entrain::testing
