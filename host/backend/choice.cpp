#include "backend/choice.h"

#include <fmt/format.h>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "backend/reference/backend.h"
#include "support/memory_budget.h"
#include "support/text.h"

namespace entrain {
namespace {

bool gpu_pays(const TimeEstimate& times) { return times.gpu_seconds < times.cpu_seconds; }

std::string text_of(const TimeEstimate& times, int threads) {
  return fmt::format("{} {:.2f} s on {}, and a projected {:.2f} s on a GPU",
                     times.is_ceiling ? "at most" : "an estimated", times.cpu_seconds, counted(threads, "thread"),
                     times.gpu_seconds);
}

}  // namespace

BackendChoice run_on_backend(const Options& options, const Estimator& estimate, const Context& context,
                             const std::function<void(Backend&)>& work) {
  const auto run = [&](const std::unique_ptr<Backend>& backend, const std::string& reason) {
    work(*backend);
    return BackendChoice{backend->name(), backend->device(), reason};
  };
  if (options.backend == "reference") return run(reference::make_backend(), "asked for");
  if (options.backend == "cpu") return run(cpu::make_backend(), "asked for");
  if (options.backend == "cuda") return run(make_cuda_backend(options), "asked for");

  TimeEstimate times = estimate(false);
  const bool has_driver = gpu_pays(times) && has_nvidia_driver();
  if (has_driver) times = estimate(true);
  const std::string estimates = " (" + text_of(times, context.threads()) + ")";
  if (!gpu_pays(times)) return run(cpu::make_backend(), "the job is too small to repay starting a GPU" + estimates);

  if (has_driver) context.progress(kGpuPhase);
  std::string reason;
  try {
    return run(make_cuda_backend(options), "the job is large enough to repay starting a GPU" + estimates);
  } catch (const DeviceError& error) {
    reason = error.what();
  } catch (const BudgetExceeded&) {
    reason = "the GPU's engine needs more of the host's memory than is allowed; raise --memory";
  }
  if (has_driver || options.device || !options.devices.empty())
    context.warn(reason + "; running on the CPU instead (--backend cpu spares this warning)");
  return run(cpu::make_backend(), reason + estimates);
}

}  // namespace entrain
