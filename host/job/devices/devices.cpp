#include "job/devices/devices.h"

#include <fmt/format.h>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "job/devices/gpu_trials.h"
#include "job/facts/json_text.h"
#include "support/text.h"

namespace entrain {
namespace {

struct Listing {
  Json facts;
  std::string lines;

  std::string text(bool as_json) const { return as_json ? json_text(facts) : lines; }
};

Json text_or_null(const std::string& text) { return text.empty() ? Json() : Json(text); }

Listing list_devices() {
  const std::string_view vector_unit = cpu::vector_units().front();
  Listing listing{versioned_json({{"cpu", {{"vector_unit", vector_unit}, {"threads", usable_processors()}}},
                                  {"gpus", Json::array()}}),
                  fmt::format("CPU: {}, {}\n", vector_unit, counted(usable_processors(), "thread"))};
  try {
    for (const Gpu& gpu : visible_gpus()) {
      const auto index = static_cast<int>(listing.facts["gpus"].size());
      const std::string problem = problem_of_gpu(index);
      listing.facts["gpus"].push_back({{"index", index},
                                       {"name", gpu.name},
                                       {"compute_capability", gpu.compute_capability},
                                       {"memory_bytes", gpu.memory_bytes},
                                       {"multiprocessors", gpu.multiprocessors},
                                       {"cuda_driver", gpu.driver},
                                       {"cuda_toolkit", gpu.toolkit},
                                       {"problem", text_or_null(problem)},
                                       {"warning", text_or_null(gpu.caution)}});
      listing.lines +=
          fmt::format("GPU {}: {}, {}, compute capability {}{}{}\n", index, gpu.name, readable_bytes(gpu.memory_bytes),
                      gpu.compute_capability, problem.empty() ? "" : "; not usable: ", problem);
      if (!gpu.caution.empty()) listing.lines += fmt::format("  warning: {}\n", gpu.caution);
    }
  } catch (const DeviceError& error) {
    listing.facts["no_gpu_reason"] = error.what();
    listing.lines += fmt::format("No GPU: {}\n", error.what());
  }
  return listing;
}

void add_trial(const Trial& trial, int threads, Listing& listing) {
  Json facts{{"name", trial.name}, {"agreed", trial.agreed}, {"detail", trial.detail}};
  listing.lines += fmt::format("  {:<22}{:<8}{}", trial.name, trial.agreed ? "agrees" : "FAILS", trial.detail);
  if (trial.nodes > 0) {
    const double speed_up = trial.cpu_seconds / trial.gpu_seconds;
    facts.update({{"nodes", trial.nodes},
                  {"cpu_seconds", trial.cpu_seconds},
                  {"gpu_seconds", trial.gpu_seconds},
                  {"speed_up", speed_up}});
    listing.lines +=
        fmt::format("; on {} nodes, {:.3g} times the speed of {}", trial.nodes, speed_up, counted(threads, "thread"));
  }
  listing.lines += '\n';
  listing.facts["check"]["trials"].push_back(facts);
}

}  // namespace

std::string devices_text(bool as_json) { return list_devices().text(as_json); }

DeviceVerdict checked_devices(const Options& options, bool as_json, const Context& context) {
  Listing listing = list_devices();
  Json& check = listing.facts["check"] = {{"agreed", false}, {"gpu", nullptr}, {"trials", Json::array()}};
  Options chosen = options;
  try {
    chosen.device = chosen_gpus(options).front();
    chosen.devices.clear();
  } catch (const DeviceError& error) {
    return {listing.text(as_json), fmt::format("there is no GPU to check: {}", error.what())};
  }
  check["gpu"] = *chosen.device;
  listing.lines += fmt::format("GPU {} beside the CPU:\n", *chosen.device);
  std::size_t failures = 0;
  for (const Trial& trial : gpu_trials(chosen, context)) {
    add_trial(trial, context.threads(), listing);
    failures += static_cast<std::size_t>(!trial.agreed);
  }
  check["agreed"] = failures == 0;
  if (failures == 0) return {listing.text(as_json), {}};
  return {listing.text(as_json),
          fmt::format("the GPU failed {}; use --backend cpu, and report the output of `entrain devices --check --json`",
                      counted(failures, "trial"))};
}

}  // namespace entrain
