#include "mpi/spread_job.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <optional>
#include <utility>

#include "backend/cpu/backend.h"
#include "backend/cuda_library.h"
#include "front/console.h"
#include "front/log.h"
#include "io/read_graph.h"
#include "io/write_clusters.h"
#include "io/write_graphml.h"
#include "job/facts/json_text.h"
#include "job/run/run_key.h"
#include "job/run/run_method.h"
#include "method/stored.h"
#include "mpi/arguments.h"
#include "mpi/distributed_mcl.h"
#include "mpi/machine_share.h"
#include "mpi/spread_graph.h"
#include "support/text.h"

namespace entrain::mpi {
namespace {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

Console::Level level_of(const Ranks& ranks, const Job& job) {
  if (!ranks.is_first()) return Console::Level::silent;
  return job.quiet ? Console::Level::warnings : Console::Level::everything;
}

// A launcher hides the terminal, and a scheduler keeps a log; so each iteration gets a line that stays.
void log_iteration(const Progress& progress, const Stopwatch& watch) {
  if (progress.phase == kReadPhase) log_line(progress.detail);
  if (progress.phase == "resuming") log_line("resuming from a checkpoint");
  if (progress.iteration == 0) return;
  const std::string line =
      fmt::format("[{:.1f} s] iteration {}: {}\n", watch.seconds(), progress.iteration, progress.detail);
  std::fputs(line.c_str(), stderr);
}

// The keys of `entrain cluster --summary` that need no more than the labels, and those of the ranks.
std::string spread_summary(const Job& job, const Origin& origin, const JobOutcome& outcome,
                           const std::vector<std::uint64_t>& peaks, const std::vector<std::uint64_t>& received) {
  const Result& result = outcome.result;
  const std::vector<NodeId> sizes = group_sizes(result.labels, result.clusters);
  return json_text(versioned_json({{"graph", job.graph},
                                   {"format", origin.format},
                                   {"nodes", outcome.nodes},
                                   {"edges", outcome.edges},
                                   {"method", job.method},
                                   {"options", options_json(job)},
                                   {"clusters", result.clusters},
                                   {"largest_cluster", sizes.front()},
                                   {"singletons", std::ranges::count(sizes, 1)},
                                   {"iterations", result.iterations},
                                   {"converged", result.converged},
                                   {"backend", result.backend},
                                   {"device", result.device},
                                   {"ranks", peaks.size()},
                                   {"threads", outcome.threads},
                                   {"seconds", outcome.seconds},
                                   {"peak_memory_bytes", outcome.peak_memory_bytes},
                                   {"peak_memory_bytes_by_rank", peaks},
                                   {"received_bytes_by_rank", received},
                                   {"warnings", outcome.warnings}}));
}

// `output` is there only on the first rank.
void write_result(const Ranks& ranks, const SpreadGraph& graph, const Result& result, const std::string& format,
                  std::optional<OutputFile>& output) {
  if (format != "graphml") {
    ranks.on_first([&] { write_clusters(graph.description, result, format, *output); });
  } else if (output) {
    write_graphml(graph.description, result, *output,
                  [&](const auto& visit) { gather_entries(ranks, graph.lists, visit); });
  } else {
    gather_entries(ranks, graph.lists, [](const Edge& /*entry*/) {});
  }
}

// The ranks of a machine take turns at the GPUs that they see. With more GPUs than ranks, each takes several.
gpu::Gpus own_gpus(Options options, const MachineShare& machine) {
  const bool names_one = options.device || !options.devices.empty();
  if (options.backend == "cpu" || (options.backend == "auto" && !names_one)) return {};
  if (!names_one) options.devices = "all";
  const std::vector<int> indices = chosen_gpus(options);
  gpu::Gpus gpus;
  for (std::size_t at = machine.place() % indices.size(); at < indices.size(); at += machine.neighbours())
    gpus.push_back(open_gpu(indices[at], options));
  return gpus;
}

Clustering cluster_or_recall(const Ranks& ranks, SpreadGraph& graph, const gpu::Gpus& gpus, const Backend& backend,
                             const Job& job, const Context& context) {
  Checkpoint checkpoint;
  Clustering clustering;
  const auto result = [&](Archive& archive) { archive(clustering); };
  bool is_finished = false;
  if (!job.checkpoint.empty()) {
    const std::string fingerprint = fingerprint_of(graph, ranks);
    ranks.on_first([&] {
      checkpoint = checkpoint_for(fingerprint, graph.description.origin, job, backend, context)
                       .part(fmt::format("{}", job.inflation));
      is_finished = checkpoint.load(result);
    });
  }
  if (ranks.any(is_finished)) return clustering;
  Csr lists = job.output_format == "graphml" ? graph.lists : std::move(graph.lists);  // no other format lists the edges
  clustering = distributed_mcl(ranks, std::move(lists), gpus, job, checkpoint.part("flow"), context);
  ranks.on_first([&] {
    if (checkpoint.save(result)) checkpoint.remove_parts();
  });
  return clustering;
}

void run_within_budget(const Ranks& ranks, const Job& job, const MachineShare& machine) {
  const Stopwatch watch;
  std::optional<OutputFile> output;
  std::optional<OutputFile> summary;
  ranks.on_first([&] {
    check_job(job);
    output.emplace(path_at_value(job.output, job, job.inflation));
    if (!job.summary.empty()) summary.emplace(path_at_value(job.summary, job, job.inflation));
  });
  gpu::Gpus gpus;
  ranks.together([&] { gpus = own_gpus(job, machine); });
  const std::unique_ptr<Backend> processor = cpu::make_backend();
  const Backend& backend = gpus.empty() ? *processor : *gpus.front();

  Console console(level_of(ranks, job));
  Observer observer = console.observer();
  if (level_of(ranks, job) == Console::Level::everything) {
    observer.progress = [&](const Progress& progress) { log_iteration(progress, watch); };
  }
  JobOutcome outcome;
  const Context context(job.threads > 0 ? job.threads : machine.processors(),
                        Context(1, observer).keeping_warnings_in(outcome.warnings));
  SpreadGraph graph = read_spread_graph(ranks, job.graph, job, context);
  outcome.nodes = graph.lists.size();
  Clustering clustering = cluster_or_recall(ranks, graph, gpus, backend, job, context);
  warn_unless_converged(clustering, "the run", context);
  const std::string device = counted(ranks.count(), "rank") + (gpus.empty() ? "" : " with " + backend.device());
  outcome.result = result_of(std::move(clustering), {"mpi", device, {}});

  write_result(ranks, graph, outcome.result, job.output_format, output);
  const std::vector<std::uint64_t> peaks = ranks.each_of(peak_memory_bytes());
  const std::vector<std::uint64_t> received = ranks.each_of(ranks.received_bytes());
  ranks.on_first([&] {
    output->flush();
    outcome.edges = graph.edges;
    outcome.threads = context.threads();
    outcome.seconds = watch.seconds();
    outcome.peak_memory_bytes = std::ranges::max(peaks);
    if (summary) (*summary << spread_summary(job, graph.description.origin, outcome, peaks, received)).flush();
    output->commit();
    if (summary) summary->commit();
    console.closing_line(outcome);
  });
}

}  // namespace

void run_spread_job(const Ranks& ranks, const Job& job) {
  const MachineShare machine;
  const std::uint64_t asked = parse_bytes(job.memory).value_or(0);
  const std::uint64_t share = resident_bytes() + machine.free_bytes();
  const std::uint64_t bytes = asked == 0 ? share : std::min(asked, share);
  const std::vector<std::uint64_t> budgets = ranks.each_of(bytes);
  const auto shortage = [&](std::size_t rank) {
    return fmt::format(
        "the job doesn't fit in the {} that rank {} of {} may use; {}use more machines, or remove the largest hubs",
        readable_bytes(budgets[rank]), rank, ranks.count(), budgets[rank] == asked ? "raise --memory, " : "");
  };
  refuse_only_from(1 << 19);  // so that no rank drops out in the middle of an exchange
  try {
    const MemoryBudget budget(bytes);
    run_within_budget(ranks, job, machine);
  } catch (const SharedShortage&) {
    ranks.on_first([&] { throw ResourceError(shortage(std::ranges::min_element(budgets) - budgets.begin())); });
  } catch (const BudgetExceeded&) {
    throw ResourceError(shortage(ranks.rank()));
  }
}

}  // namespace entrain::mpi
