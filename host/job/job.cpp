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

}  // namespace

JobOutcome run_job(const Job& job, const Observer& observer) {
  const auto start = std::chrono::steady_clock::now();
  check_options(job);
  const Context context(job.threads, observer);

  OutputFile output(job.output);
  std::optional<OutputFile> summary;
  if (!job.summary.empty()) summary.emplace(job.summary);
  for (const std::string& path : {job.graph, job.tab, job.summary}) require_not_overwritten(path, output);
  for (const std::string& path : {job.graph, job.tab}) {
    if (summary) require_not_overwritten(path, *summary);
  }

  const Graph graph = read_graph(job.graph, job, observer);
  JobOutcome outcome{graph.node_count(), graph.edge_count(), cluster(graph, job, observer), context.threads()};

  context.progress("writing");
  write_clusters(GraphData::of(graph), outcome.result, job.output_format, output);
  output.flush();
  outcome.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  outcome.peak_memory_bytes = peak_memory_bytes();
  if (summary) (*summary << summary_text(job, GraphData::of(graph), outcome)).flush();
  output.commit();
  if (summary) summary->commit();
  return outcome;
}

}  // namespace entrain
