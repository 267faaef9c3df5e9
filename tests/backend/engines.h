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

// Every vector unit that this processor has.
std::vector<Engine> engines();

class EngineTest : public ::testing::TestWithParam<Engine> {
 protected:
  std::unique_ptr<Backend> backend_ = GetParam().make();
  Context context_{2};
};

inline std::string engine_name(const ::testing::TestParamInfo<Engine>& info) { return info.param.name; }

}  // namespace entrain::testing
