#include "job/job.h"

#include <chrono>
#include <optional>

#include "graph/graph_data.h"
#include "io/write_clusters.h"
#include "job/option_table.h"
#include "job/summary.h"
#include "support/context.h"

namespace entrain {
namespace {

void require_not_overwritten(const std::string& path, const OutputFile& output) {
  if (output.replaces(path)) throw InputError(path + ": an output would overwrite this file; give it another name");
}

using Clock = std::chrono::steady_clock;

JobOutcome run_checked_job(const Job& job, const Graph& graph, const Observer& observer, Clock::time_point start) {
  const Context context(job.threads, observer);
  OutputFile output(job.output);
  std::optional<OutputFile> summary;
  if (!job.summary.empty()) summary.emplace(job.summary);
  JobOutcome outcome{graph.node_count(), graph.edge_count(), cluster(graph, job, observer), context.threads()};

  context.progress("writing");
  write_clusters(GraphData::of(graph), outcome.result, job.output_format, output);
  output.flush();
  outcome.seconds = std::chrono::duration<double>(Clock::now() - start).count();
  outcome.peak_memory_bytes = peak_memory_bytes();
  if (summary) (*summary << summary_text(job, GraphData::of(graph), outcome)).flush();
  output.commit();
  if (summary) summary->commit();
  return outcome;
}

}  // namespace

void check_job(const Job& job) {
  check_options(job);
  const OutputFile output(job.output);
  for (const std::string& path : {job.graph, job.tab, job.summary}) require_not_overwritten(path, output);
  if (job.summary.empty()) return;
  const OutputFile summary(job.summary);
  for (const std::string& path : {job.graph, job.tab}) require_not_overwritten(path, summary);
}

JobOutcome run_job(const Job& job, const Observer& observer) {
  const auto start = Clock::now();
  check_job(job);
  return run_checked_job(job, read_graph(job.graph, job, observer), observer, start);
}

JobOutcome run_job(const Job& job, const Graph& graph, const Observer& observer) {
  check_job(job);
  return run_checked_job(job, graph, observer, Clock::now());
}

}  // namespace entrain
