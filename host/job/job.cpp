#include "job/job.h"

#include <fmt/core.h>

#include <chrono>
#include <deque>
#include <utility>

#include "graph/graph_data.h"
#include "io/write_clusters.h"
#include "job/budget.h"
#include "job/option_table.h"
#include "job/summary.h"
#include "support/context.h"

namespace entrain {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::string_view kInflationMark = "{inflation}";

bool names_inflation(std::string_view path) { return path.find(kInflationMark) != std::string_view::npos; }

bool lists_inflations(const Job& job) { return !job.sweep.empty() && job.sweep != kAutomaticInflation; }

std::vector<double> inflations_in(const Job& job) {
  return job.sweep.empty() ? std::vector{job.inflation} : inflations_of(job.sweep);
}

// Every file that the job may write; standard output is not one.
std::vector<std::string> possible_outputs(const Job& job) {
  std::vector<std::string> paths;
  for (const std::string& path : {job.output, job.summary, job.report}) {
    if (names_inflation(path)) {
      for (const double inflation : inflations_in(job)) paths.push_back(path_at_inflation(path, inflation));
    } else if (!path.empty()) {
      paths.push_back(path);
    }
  }
  return paths;
}

// Outputs that appear together, once all are complete.
class PendingOutputs {
 public:
  PendingOutputs(const Job& job, const GraphData& graph, const Context& context)
      : job_(job), graph_(graph), context_(context) {}

  void add_clusters(const Result& result, double inflation) {
    OutputFile& output = files_.emplace_back(path_at_inflation(job_.output, inflation));
    write_clusters(graph_, result, job_.output_format, output);
    output.flush();
  }

  // A name without the mark is one file, which describes the preferred run.
  void add_descriptions(const JobOutcome& outcome, bool is_preferred) {
    const auto add = [&](const std::string& path, const auto& text_of) {
      if (path.empty() || !(is_preferred || names_inflation(path))) return;
      context_.throw_if_cancelled();
      const std::string text = text_of(job_, graph_, outcome);
      (files_.emplace_back(path_at_inflation(path, outcome.inflation.value_or(job_.inflation))) << text).flush();
    };
    add(job_.summary, summary_text);
    add(job_.report, report_text);
  }

  void commit() {
    for (OutputFile& file : files_) file.commit();
  }

 private:
  const Job& job_;
  const GraphData& graph_;
  const Context& context_;
  std::deque<OutputFile> files_;
};

JobOutcome cluster_and_write(const Job& job, const Graph& graph, const Observer& observer, Clock::time_point start) {
  const Context context(job.threads, observer);
  SweepResults runs;
  if (job.sweep.empty()) {
    runs.results.push_back(cluster(graph, job, observer));
  } else {
    runs = sweep_inflation(graph, job, job.sweep, observer);
  }
  const std::vector<double> inflations = inflations_in(job);
  const std::size_t preferred = runs.sweep.preferred;
  std::vector<std::size_t> kept;  // the preferred run comes last
  for (std::size_t at = 0; lists_inflations(job) && at < inflations.size(); ++at) {
    if (at != preferred) kept.push_back(at);
  }
  kept.push_back(preferred);

  context.progress("writing");
  PendingOutputs outputs(job, GraphData::of(graph), context);
  if (writes_clusters(job)) {
    for (const std::size_t at : kept) outputs.add_clusters(runs.results[at], inflations[at]);
  }
  JobOutcome outcome{.nodes = graph.node_count(),
                     .edges = graph.edge_count(),
                     .result = {},
                     .threads = context.threads(),
                     .seconds = std::chrono::duration<double>(Clock::now() - start).count(),
                     .peak_memory_bytes = peak_memory_bytes(),
                     .sweep = std::move(runs.sweep)};
  for (const std::size_t at : kept) {
    outcome.result = std::move(runs.results[at]);
    if (!job.sweep.empty()) outcome.inflation = inflations[at];
    outputs.add_descriptions(outcome, at == preferred);
  }
  outputs.commit();
  return outcome;
}

JobOutcome run_checked_job(const Job& job, const Graph& graph, const Observer& observer, Clock::time_point start) {
  Options costliest = job;
  costliest.inflation = inflations_in(job).front();
  JobOutcome outcome;
  work_within_budget(GraphData::of(graph), costliest, Context(job.threads, observer),
                     [&] { outcome = cluster_and_write(job, graph, observer, start); });
  return outcome;
}

}  // namespace

std::string path_at_inflation(std::string path, double inflation) {
  while (names_inflation(path)) {
    path.replace(path.find(kInflationMark), kInflationMark.size(), fmt::format("{}", inflation));
  }
  return path;
}

bool writes_clusters(const Job& job) { return !job.output.empty() || (job.print_clusters && !lists_inflations(job)); }

void check_job(const Job& job) {
  check_options(job);
  if (lists_inflations(job) && writes_clusters(job) && !names_inflation(job.output)) {
    throw InputError(
        "several inflations need an output for each; put {inflation} in its name, as in -o 'clusters-{inflation}.tsv'");
  }
  if (job.output.empty() && job.print_clusters) const OutputFile standard_output("");
  std::vector<std::string> taken{job.graph, job.tab};
  for (const std::string& path : possible_outputs(job)) {
    const OutputFile output(path);
    for (const std::string& other : taken) {
      if (output.replaces(other))
        throw InputError(other + ": an output would overwrite this file; give it another name");
    }
    taken.push_back(path);
  }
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
