#include "backend/reference/backend.h"

#include <utility>

#include "backend/cpu/network_engine.h"
#include "backend/reference/flow_engine.h"
#include "backend/reference/modularity_engine.h"
#include "backend/reference/regularised_engine.h"
#include "backend/reference/sync_engines.h"

namespace entrain::reference {
namespace {

class ReferenceBackend final : public Backend {
 public:
  std::string name() const override { return "reference"; }
  std::string device() const override { return "1 thread"; }

  std::unique_ptr<FlowEngine> flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                          const Context& context) override {
    return make_flow_engine(flow.whole(), pruning, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, context);
  }

  // Shared with the CPU's backend: it has no SIMD, and its searches are tested against their definitions.
  std::unique_ptr<NetworkEngine> network_engine(const Csr& graph, const Context& context) override {
    return cpu::make_network_engine(graph, context);
  }

  std::unique_ptr<PhaseEngine> phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                            const Context& /*context*/) override {
    return make_phase_engine(system, std::move(phases));
  }

  std::unique_ptr<FrequencyEngine> frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                    const Context& context) override {
    return make_frequency_engine(graph, std::move(oscillators), context);
  }

  std::unique_ptr<ModularityEngine> modularity_engine(const Csr& graph, Weighting weighting,
                                                      const Context& /*context*/) override {
    return make_modularity_engine(graph, weighting);
  }
};

}  // namespace

std::unique_ptr<Backend> make_backend() { return std::make_unique<ReferenceBackend>(); }

}  // namespace entrain::reference
