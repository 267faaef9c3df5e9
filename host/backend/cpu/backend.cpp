#include "backend/cpu/backend.h"

#include <utility>

#include "backend/cpu/flow_engine.h"
#include "backend/cpu/regularised_engine.h"
#include "support/text.h"

namespace entrain::cpu {
namespace {

class CpuBackend final : public Backend {
 public:
  explicit CpuBackend(const FlowKernels& flow_kernels) : flow_kernels_(flow_kernels) {}

  std::string name() const override { return "cpu"; }
  std::string device() const override { return std::string(flow_kernels_.vector_unit); }

  std::unique_ptr<FlowEngine> flow_engine(Csr flow, const Pruning& pruning, const Context& context) override {
    return make_flow_engine(std::move(flow), pruning, flow_kernels_, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, context);
  }

 private:
  FlowKernels flow_kernels_;
};

}  // namespace

std::vector<std::string_view> vector_units() {
  std::vector<std::string_view> names;
  for (const FlowKernels& kernels : supported_flow_kernels()) names.push_back(kernels.vector_unit);
  return names;
}

std::unique_ptr<Backend> make_backend(std::string_view vector_unit) {
  for (const FlowKernels& kernels : supported_flow_kernels()) {
    if (vector_unit.empty() || kernels.vector_unit == vector_unit) return std::make_unique<CpuBackend>(kernels);
  }
  throw ResourceError("this processor has no vector unit named " + in_quotes(vector_unit));
}

}  // namespace entrain::cpu
