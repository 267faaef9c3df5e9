#include "mpi/spread_job.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <optional>
#include <utility>

#include "cli/console.h"
#include "io/write_clusters.h"
#include "io/write_graphml.h"
#include "job/facts/json_text.h"
#include "job/run/run_method.h"
#include "mpi/arguments.h"
#include "mpi/distributed_mcl.h"
#include "mpi/graph_blocks.h"
#include "support/text.h"

namespace entrain::mpi {
namespace {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

Console::Level level_of(const Grid& grid, const Job& job) {
  if (!grid.all.is_first()) return Console::Level::silent;
  return job.quiet ? Console::Level::warnings : Console::Level::everything;
}

// A launcher hides the terminal, and a scheduler keeps a log; so each iteration gets a line that stays.
void log_iteration(const Progress& progress, const Stopwatch& watch) {
  if (progress.iteration == 0) return;
  const std::string line =
      fmt::format("[{:.1f} s] iteration {}: {}\n", watch.seconds(), progress.iteration, progress.detail);
  std::fputs(line.c_str(), stderr);
}

// The keys of `entrain cluster --summary` that need no more than the labels, and those of the ranks.
std::string spread_summary(const Job& job, const Origin& origin, const JobOutcome& outcome,
                           const std::vector<std::uint64_t>& peaks) {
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
                                   {"peak_memory_bytes_by_rank", peaks}}));
}

// `output` is there only on the first rank.
void write_result(const Grid& grid, const SpreadGraph& graph, const Result& result, const std::string& format,
                  std::optional<OutputFile>& output) {
  if (format != "graphml") {
    grid.all.on_first([&] { write_clusters(graph.description, result, format, *output); });
  } else if (output) {
    write_graphml(graph.description, result, *output, [&](const auto& visit) { gather_entries(grid, graph, visit); });
  } else {
    gather_entries(grid, graph, [](const Edge& /*entry*/) {});
  }
}

}  // namespace

void run_spread_job(const Grid& grid, const Job& job) {
  const Stopwatch watch;
  std::optional<OutputFile> output;
  std::optional<OutputFile> summary;
  grid.all.on_first([&] {
    check_job(job);
    output.emplace(path_at_value(job.output, job, job.inflation));
    if (!job.summary.empty()) summary.emplace(path_at_value(job.summary, job, job.inflation));
  });
  Console console(level_of(grid, job));
  Observer observer = console.observer();
  if (level_of(grid, job) == Console::Level::everything) {
    observer.progress = [&](const Progress& progress) { log_iteration(progress, watch); };
  }
  const Context context(job.threads > 0 ? job.threads : grid.machine.processors(), observer);

  SpreadGraph graph = read_spread_graph(grid, job.graph, job, context);
  Block flow = first_flow(grid, graph.block);
  if (job.output_format != "graphml") graph.block = Block(0, {});  // no other format lists the edges
  JobOutcome outcome;
  Clustering clustering = distributed_mcl(grid, graph.layout, std::move(flow), job, context);
  warn_unless_converged(clustering, "the run", context);
  outcome.result = result_of(std::move(clustering), {"mpi", counted(grid.all.count(), "rank"), {}});

  write_result(grid, graph, outcome.result, job.output_format, output);
  const std::uint64_t peak = peak_memory_bytes();
  const std::vector<std::uint64_t> peaks = grid.all.gathered(std::span(&peak, 1));
  grid.all.on_first([&] {
    output->flush();
    outcome.nodes = graph.layout.nodes;
    outcome.edges = graph.edges;
    outcome.threads = context.threads();
    outcome.seconds = watch.seconds();
    outcome.peak_memory_bytes = std::ranges::max(peaks);
    if (summary) (*summary << spread_summary(job, graph.description.origin, outcome, peaks)).flush();
    output->commit();
    if (summary) summary->commit();
    console.closing_line(outcome);
  });
}

}  // namespace entrain::mpi
