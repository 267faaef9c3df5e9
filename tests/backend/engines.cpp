#include "tests/backend/engines.h"

#include <cstdlib>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"

namespace entrain::testing {

std::vector<Engine> engines() {
  std::vector<Engine> all;
  if (std::getenv("ENTRAIN_TEST_CUDA") != nullptr) {
    for (const char* expansion : {"auto", "fused", "cusparse"}) {
      Options options;
      options.expansion = expansion;
      all.push_back({expansion, [options] { return make_cuda_backend(options); }});
    }
    return all;
  }
  for (const std::string_view unit : cpu::vector_units()) {
    std::string name(unit);
    std::erase(name, '-');
    all.push_back({name, [unit] { return cpu::make_backend(unit); }});
  }
  return all;
}

}  // namespace entrain::testing
