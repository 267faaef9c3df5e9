#include "backend/cpu/flow_kernels.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>

#include "backend/cpu/vector_units.h"
#include "backend/faint_entries.h"
#include "support/prefetch.h"
// Highway compiles this file again for each instruction set.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "backend/cpu/flow_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

#include "backend/cpu/flow_extract-inl.h"
#include "backend/cpu/flow_finish-inl.h"
#include "backend/cpu/flow_multiply-inl.h"

namespace entrain::cpu::HWY_NAMESPACE {

FlowKernels flow_kernels(std::string_view vector_unit) { return {vector_unit, multiply, extract, finish}; }

}  // namespace entrain::cpu::HWY_NAMESPACE

#if HWY_ONCE
namespace entrain::cpu {

std::vector<FlowKernels> supported_flow_kernels() {
  return supported_kernels<FlowKernels>(HWY_CHOOSE_AVX3(flow_kernels), HWY_CHOOSE_AVX2(flow_kernels),
                                        &HWY_STATIC_DISPATCH(flow_kernels));
}

}  // namespace entrain::cpu
#endif
