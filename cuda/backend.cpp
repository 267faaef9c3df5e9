// The library's one entry point: a backend on a GPU.
#include "backend/cuda_library.h"
#include "cuda/flow_engine.h"
#include "cuda/modularity_engine.h"
#include "cuda/regularised_engine.h"
#include "cuda/sync_engines.h"
#include "support/text.h"

namespace entrain::gpu {
namespace {

class CudaBackend final : public GpuBackend {
 public:
  CudaBackend(int index, const Options& options)
      : expansion_(options.expansion), device_(index, parse_bytes(options.device_memory).value_or(0)) {}

  std::string name() const override { return "cuda"; }
  std::string device() const override { return device_.properties().name; }

  std::unique_ptr<FlowEngine> flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                          const Context& context) override {
    return make_flow_engine(flow, pruning, expansion_, device_, context);
  }

  std::unique_ptr<Lane> open_lane(int lanes, NodeId size, const Pruning& pruning, const Context& context) override {
    device_.trim();
    return make_lane(device_.index(), std::max<std::uint64_t>(1, device_.budget_bytes() / lanes), size, pruning,
                     expansion_, context);
  }

  std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                        const Context& context) override {
    return make_regularised_engine(flow, walk, expansion_, device_, context);
  }

  std::unique_ptr<NetworkEngine> network_engine(const Csr& graph, const Context& context) override {
    return make_network_engine(graph, device_, context);
  }

  std::unique_ptr<PhaseEngine> phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                            const Context& context) override {
    return make_phase_engine(system, phases, device_, context);
  }

  std::unique_ptr<FrequencyEngine> frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                    const Context& context) override {
    return make_frequency_engine(graph, oscillators, device_, context);
  }

  std::unique_ptr<ModularityEngine> modularity_engine(const Csr& graph, Weighting weighting,
                                                      const Context& context) override {
    return make_modularity_engine(graph, weighting, device_, context);
  }

 private:
  std::string expansion_;
  Device device_;
};

std::unique_ptr<GpuBackend> make_backend(int index, const Options& options) {
  return std::make_unique<CudaBackend>(index, options);
}

}  // namespace
}  // namespace entrain::gpu

extern "C" const entrain::CudaEntry<entrain::MakeBackend> entrain_make_backend{ENTRAIN_VERSION,
                                                                               entrain::gpu::make_backend};
