#include "job/run/job.h"

#include <fmt/format.h>

#include <chrono>
#include <deque>
#include <utility>

#include "graph/graph_data.h"
#include "io/write_clusters.h"
#include "job/budget/budget.h"
#include "job/facts/summary.h"
#include "job/options/option_table.h"
#include "job/run/run_method.h"
#include "support/context.h"

namespace entrain {
namespace {

using Clock = std::chrono::steady_clock;

std::string mark_of(const Job& job) { return fmt::format("{{{}}}", scale_option(job).name); }

bool has_mark(std::string_view path, const Job& job) { return path.find(mark_of(job)) != std::string_view::npos; }

bool lists_values(const Job& job) { return !swept_list(job).empty() && swept_list(job) != kAutomaticInflation; }

// Of the scale option.
std::vector<double> values_in(const Job& job) {
  if (!swept_list(job).empty()) return values_of_list(swept_list(job));
  return {scale_option(job).takes_auto() ? job.inflation : job.resolution.value_or(1)};
}

bool shows_levels(const Job& job) { return job.returns_levels || job.output_format == "json" || !job.report.empty(); }

// Every file that the job may write; standard output is not one.
std::vector<std::string> possible_outputs(const Job& job) {
  std::vector<std::string> paths;
  for (const std::string& path : {job.output, job.summary, job.report}) {
    if (path.empty()) continue;
    for (const double value : values_in(job)) {
      paths.push_back(path_at_value(path, job, value));
      if (!has_mark(path, job)) break;
    }
  }
  return paths;
}

// Outputs that appear together, once all are complete.
class PendingOutputs {
 public:
  PendingOutputs(const Job& job, const GraphData& graph, const Context& context)
      : job_(job), graph_(graph), context_(context) {}

  void add_clusters(const Result& result, double value) {
    OutputFile& output = files_.emplace_back(path_at_value(job_.output, job_, value));
    write_clusters(graph_, result, job_.output_format, output);
    output.flush();
  }

  // A name without the mark is one file, which describes the preferred run.
  void add_descriptions(const JobOutcome& outcome, double value, bool is_preferred) {
    const auto add = [&](const std::string& path, const auto& text_of) {
      if (path.empty() || !(is_preferred || has_mark(path, job_))) return;
      context_.throw_if_cancelled();
      const std::string text = text_of(job_, graph_, outcome);
      (files_.emplace_back(path_at_value(path, job_, value)) << text).flush();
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

JobOutcome cluster_and_write(const Job& job, const Graph& graph, const Observer& caller, Clock::time_point start) {
  std::vector<std::string> warnings = GraphData::of(graph).origin.warnings;
  const Observer observer = Context(job.threads, caller).keeping_warnings_in(warnings);
  const Context context(job.threads, observer);
  SweepResults runs;
  if (swept_list(job).empty()) {
    runs.results.push_back(run_once(GraphData::of(graph), job, shows_levels(job), context));
  } else {
    runs = sweep_scale(GraphData::of(graph), job, shows_levels(job), observer);
  }
  const std::vector<double> values = values_in(job);
  const std::size_t preferred = runs.sweep.preferred;
  std::vector<std::size_t> kept;  // the preferred run comes last
  for (std::size_t at = 0; lists_values(job) && at < values.size(); ++at) {
    if (at != preferred) kept.push_back(at);
  }
  kept.push_back(preferred);

  context.progress("writing");
  PendingOutputs outputs(job, GraphData::of(graph), context);
  if (writes_clusters(job)) {
    for (const std::size_t at : kept) outputs.add_clusters(runs.results[at], values[at]);
  }
  JobOutcome outcome{.nodes = graph.node_count(),
                     .edges = graph.edge_count(),
                     .result = {},
                     .threads = context.threads(),
                     .seconds = std::chrono::duration<double>(Clock::now() - start).count(),
                     .peak_memory_bytes = peak_memory_bytes(),
                     .sweep = std::move(runs.sweep),
                     .warnings = warnings};
  for (const std::size_t at : kept) {
    outcome.result = std::move(runs.results[at]);
    if (!swept_list(job).empty()) outcome.swept_value = values[at];
    outputs.add_descriptions(outcome, values[at], at == preferred);
  }
  outputs.commit();
  return outcome;
}

JobOutcome run_checked_job(const Job& job, const Graph& graph, const Observer& observer, Clock::time_point start) {
  Options costliest = job;
  if (!job.inflations.empty()) costliest.inflation = values_in(job).front();
  JobOutcome outcome;
  work_within_budget(GraphData::of(graph), costliest, Context(job.threads, observer),
                     [&] { outcome = cluster_and_write(job, graph, observer, start); });
  return outcome;
}

}  // namespace

std::string path_at_value(std::string path, const Job& job, double value) {
  const auto fill = [&](const std::string& mark, double number) {
    for (std::size_t at = path.find(mark); at != std::string::npos; at = path.find(mark)) {
      path.replace(at, mark.size(), fmt::format("{}", number));
    }
  };
  fill(mark_of(job), value);
  fill("{inflation}", job.inflation);  // under any method
  return path;
}

bool writes_clusters(const Job& job) { return !job.output.empty() || (job.print_clusters && !lists_values(job)); }

void check_job(const Job& job) {
  check_options(job);
  if (lists_values(job) && writes_clusters(job) && !has_mark(job.output, job)) {
    throw InputError(
        fmt::format("several {0}s need an output for each; put {1} in its name, as in -o 'clusters-{1}.tsv'",
                    scale_option(job).name, mark_of(job)));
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

JobOutcome run_job(const Job& job, const Graph& graph, const Observer& observer, Clock::time_point start) {
  check_job(job);
  return run_checked_job(job, graph, observer, start);
}

}  // namespace entrain
