#include "job/facts/summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "flow/mcl.h"
#include "graph/partition.h"
#include "job/budget/memory_estimate.h"
#include "job/facts/graph_facts.h"
#include "job/facts/json_text.h"
#include "job/methods.h"
#include "job/options/option_table.h"
#include "quality/cuts.h"
#include "report/report.h"
#include "support/text.h"

namespace entrain {
namespace {

Json sweep_json(const Sweep& sweep) {
  Json runs = Json::array();
  for (const SweepRow& row : sweep.rows) {
    runs.push_back({{sweep.option, row.value},
                    {"clusters", row.clusters},
                    {"largest_cluster", row.largest},
                    {"singletons", row.singletons},
                    {"modularity", row.modularity},
                    {"bits", row.bits},
                    {"agreement", row.agreement ? Json(*row.agreement) : Json()},
                    {"iterations", row.iterations},
                    {"converged", row.converged}});
  }
  return {{"option", sweep.option},
          {"automatic", sweep.automatic},
          {"preferred", sweep.rows[sweep.preferred].value},
          {"reason", sweep.reason},
          {"runs", runs}};
}

Json settings_json(const Job& job, const Result& result) {
  if (result.balance) return {{"depth", result.levels.size()}, {"balance", *result.balance}, {"choice", result.choice}};
  if (method_of(job).memory.flow != FlowMatrix::markov) return {{"choice", result.choice}};
  const Pruning pruning = pruning_for(job);
  return {{"pruning", {{"cutoff", pruning.cutoff}, {"select", pruning.select}, {"recover", pruning.recover}}}};
}

Json summary_json(const Job& job, const GraphData& graph, const JobOutcome& outcome) {
  const Result& result = outcome.result;
  const std::vector<NodeId> sizes = group_sizes(result.labels, result.clusters);
  const CutScores cuts = cut_scores(graph.adjacency, {result.labels, result.clusters});
  Json summary = graph_facts(job, graph);
  summary.update(
      {{"method", method_of(job).name}, {"method_title", method_of(job).title}, {"options", options_json(job)}});
  summary.update(settings_json(job, result));
  if (outcome.swept_value) {
    const std::string option(outcome.sweep.option);
    summary["options"][option] = *outcome.swept_value;
    summary.update({{option, *outcome.swept_value}, {"sweep", sweep_json(outcome.sweep)}});
  }
  if (!result.outliers.empty()) summary["outliers"] = std::ranges::count(result.outliers, 1);
  summary.update({{"clusters", result.clusters},
                  {"largest_cluster", sizes.empty() ? 0 : sizes.front()},
                  {"singletons", std::ranges::count(sizes, 1)},
                  {"modularity", cuts.modularity},
                  {"mean_ncut", cuts.mean_ncut},
                  {"iterations", result.iterations},
                  {"converged", result.converged},
                  {"backend", result.backend},
                  {"device", result.device},
                  {"backend_reason", result.backend_reason},
                  {"threads", outcome.threads},
                  {"seconds", outcome.seconds},
                  {"peak_memory_bytes", outcome.peak_memory_bytes},
                  {"warnings", outcome.warnings}});
  if (job.reworded != nullptr) {
    for (Json& warning : summary["warnings"]) warning = job.reworded(warning.get<std::string>());
    summary["backend_reason"] = job.reworded(result.backend_reason);
    for (const char* path : {"output", "summary", "report", "checkpoint"}) summary["options"][path] = "";
  }
  return summary;
}

}  // namespace

std::string summary_text(const Job& job, const GraphData& graph, const JobOutcome& outcome) {
  return json_text(summary_json(job, graph, outcome));
}

std::string report_text(const Job& job, const GraphData& graph, const JobOutcome& outcome) {
  // A report is passed around, so it names no folder of this machine, and only the options that shaped the run.
  Job shown = job;
  for (std::string* path : {&shown.graph, &shown.tab}) *path = std::filesystem::path(*path).filename();
  shown.checkpoint.clear();
  Json summary = summary_json(shown, graph, outcome);
  for (Json& warning : summary["warnings"]) {
    auto& text = warning.get_ref<std::string&>();
    for (const std::filesystem::path path : {job.graph, job.tab, job.checkpoint}) {
      const std::string folder = path.parent_path() / "";
      const std::size_t at = folder.empty() ? std::string::npos : text.find(path.native());
      if (at != std::string::npos) text.erase(at, folder.size());
    }
  }
  for (const OptionSpec& spec : option_table()) {
    if (spec.group == OptionGroup::output || !spec.applies_to(method_of(job).name))
      summary["options"].erase(std::string(spec.name));
  }
  return report_page(graph, outcome.result, json_text(summary), Context(job.threads));
}

std::string info_text(const Job& job, const GraphData& graph, bool as_json) {
  Json facts = graph_facts(job, graph);
  Options costliest = job;
  if (!job.inflations.empty()) costliest.inflation = values_of_list(job.inflations).front();
  const std::uint64_t reading = peak_memory_bytes() / 4 * 5;  // the threads' timing moves it a little
  const MemoryEstimate estimate = estimate_memory(graph, costliest, Context(job.threads));
  facts.update({{"memory_estimate_bytes", std::max(estimate.peak, reading)},
                {"sufficient_budget_bytes", std::max(estimate.enough, reading)},
                {"device_memory_estimate_bytes", estimate.device},
                {"warnings", graph.origin.warnings}});
  return as_json ? json_text(facts) : plain_text(facts);
}

}  // namespace entrain
