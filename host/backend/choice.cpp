#include "backend/choice.h"

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "backend/reference/backend.h"
#include "support/memory_budget.h"

namespace entrain {
namespace {

// In nodes plus edges. Below this the CPU is usually done in the few tenths of a second that CUDA takes to start.
constexpr std::uint64_t kSmallestGpuJob = 100'000;

}  // namespace

BackendChoice run_on_backend(const Csr& graph, const Options& options, const Context& context,
                             const std::function<void(Backend&)>& work) {
  const auto run = [&](const std::unique_ptr<Backend>& backend, const std::string& reason) {
    work(*backend);
    return BackendChoice{backend->name(), backend->device(), reason};
  };
  if (options.backend == "reference") return run(reference::make_backend(), "asked for");
  if (options.backend == "cpu") return run(cpu::make_backend(), "asked for");
  if (options.backend == "cuda") return run(make_cuda_backend(options), "asked for");
  if (graph.size() + graph.entries() / 2 < kSmallestGpuJob) {
    return run(cpu::make_backend(), "the graph is too small to repay starting a GPU");
  }

  std::string reason;
  bool has_gpu = false;
  try {
    has_gpu = !visible_gpus().empty();
    return run(make_cuda_backend(options), "the graph is large enough to repay starting a GPU");
  } catch (const DeviceError& error) {
    reason = error.what();
  } catch (const BudgetExceeded&) {
    reason = "the GPU's engine needs more of the host's memory than is allowed";
  }
  if (has_gpu || options.device) context.warn(reason + "; running on the CPU instead");
  return run(cpu::make_backend(), reason);
}

}  // namespace entrain
