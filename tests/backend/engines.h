// The engines that the shared suite runs on.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "backend/backend.h"

namespace entrain::testing {

struct Engine {
  std::string name;
  std::function<std::unique_ptr<Backend>()> make;
};

inline std::ostream& operator<<(std::ostream& stream, const Engine& engine) { return stream << engine.name; }

// Every vector unit that this processor has; or, if ENTRAIN_TEST_CUDA is set, every way to expand on a GPU.
std::vector<Engine> engines();

class EngineTest : public ::testing::TestWithParam<Engine> {
 protected:
  std::unique_ptr<Backend> backend_ = GetParam().make();
  Context context_{2};
};

inline std::string engine_name(const ::testing::TestParamInfo<Engine>& info) { return info.param.name; }

}  // namespace entrain::testing
