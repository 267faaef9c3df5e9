#include "backend/cpu/backend.h"

#include <utility>

#include "backend/cpu/flow_engine.h"
#include "backend/cpu/modularity_engine.h"
#include "backend/cpu/network_engine.h"
#include "backend/cpu/regularised_engine.h"
#include "backend/cpu/sync_engines.h"
#include "support/text.h"

namespace entrain::cpu {
namespace {

class CpuBackend final : public Backend {
 public:
  CpuBackend(const FlowKernels& flow_kernels, const SyncKernels& sync_kernels)
      : flow_kernels_(flow_kernels), sync_kernels_(sync_kernels) {}

  std::string name() const override { return "cpu"; }
  std::string device() const override { return std::string(flow_kernels_.vector_unit); }

  std::unique_ptr<FlowEngine> flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                          const Context& context) override {
    return std::make_unique<PanelFlow>(flow, make_panel_worker(flow.size, pruning, flow_kernels_, context), context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, context);
  }

  std::unique_ptr<NetworkEngine> network_engine(const Csr& graph, const Context& context) override {
    return make_network_engine(graph, context);
  }

  std::unique_ptr<PhaseEngine> phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                            const Context& context) override {
    return make_phase_engine(system, std::move(phases), sync_kernels_, context);
  }

  std::unique_ptr<FrequencyEngine> frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                    const Context& context) override {
    return make_frequency_engine(graph, std::move(oscillators), sync_kernels_, context);
  }

  std::unique_ptr<ModularityEngine> modularity_engine(const Csr& graph, Weighting weighting,
                                                      const Context& context) override {
    return make_modularity_engine(graph, weighting, context);
  }

 private:
  FlowKernels flow_kernels_;
  SyncKernels sync_kernels_;
};

}  // namespace

std::vector<std::string_view> vector_units() {
  std::vector<std::string_view> names;
  for (const FlowKernels& kernels : supported_flow_kernels()) names.push_back(kernels.vector_unit);
  return names;
}

std::unique_ptr<Backend> make_backend(std::string_view vector_unit) {
  const std::vector<FlowKernels> flow_kernels = supported_flow_kernels();
  for (std::size_t unit = 0; unit < flow_kernels.size(); ++unit) {
    if (!vector_unit.empty() && flow_kernels[unit].vector_unit != vector_unit) continue;
    return std::make_unique<CpuBackend>(flow_kernels[unit], supported_sync_kernels()[unit]);
  }
  throw ResourceError("this processor has no vector unit named " + in_quotes(vector_unit));
}

}  // namespace entrain::cpu
