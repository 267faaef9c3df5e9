#include "job/score/score.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <set>

#include "job/facts/json_text.h"
#include "quality/complexes.h"
#include "quality/cuts.h"
#include "quality/enrichment.h"
#include "support/context.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr double kSignificant = 0.05;

Json size_distribution(const Partition& clusters) {
  std::vector<NodeId> sizes = group_sizes(clusters.labels, clusters.count);
  std::ranges::sort(sizes);
  Json by_size = Json::object();
  for (auto first = sizes.begin(); first != sizes.end();) {
    const std::uint64_t low = std::bit_floor(*first);
    const auto end = std::lower_bound(first, sizes.end(), 2 * low);
    by_size[low == 1 ? "1" : fmt::format("{}-{}", low, 2 * low - 1)] = end - first;
    first = end;
  }
  return {{"smallest_cluster", sizes.front()},
          {"median_cluster", (sizes[(sizes.size() - 1) / 2] + sizes[sizes.size() / 2]) / 2.0},
          {"largest_cluster", sizes.back()},
          {"singletons", std::ranges::count(sizes, 1)},
          {"clusters_by_size", by_size}};
}

class Scorer {
 public:
  Scorer(const GraphData& graph, const Job& job, const GivenGroupings& given, const Context& context)
      : graph_(graph), job_(job), given_(given), context_(context), reader_(graph, job.encoding) {}

  // A node that the file leaves out becomes a cluster of its own.
  Json read_clusters(const std::string& path, std::string_view format) {
    const bool is_alone = job_.truth.empty() && job_.complexes.empty() && job_.annotations.empty();
    Grouping grouping = read(path, format, is_alone ? job_.label_column : "");
    const auto listed_clusters = static_cast<NodeId>(grouping.groups.size());
    clusters_ = {reader_.labels_of(grouping, path), listed_clusters};
    cluster_names_ = std::move(grouping.names);
    for (NodeId& label : clusters_.labels) {
      if (label == kNoNode) label = clusters_.count++;
    }
    const NodeId missing = clusters_.count - listed_clusters;
    if (missing > 0)
      context_.warn(path + ": no cluster for " + counted(missing, "node") + ", so each counts as its own");

    const CutScores cuts = cut_scores(graph_.adjacency, clusters_);
    Json facts{{"nodes", graph_.adjacency.size()},
               {"edges", graph_.adjacency.entries() / 2},
               {"clusters", clusters_.count},
               {"clusters_format", grouping.format},
               {"unmatched_names", grouping.unmatched},
               {"nodes_without_cluster", missing},
               {"modularity", cuts.modularity},
               {"mean_ncut", cuts.mean_ncut},
               {"mean_conductance", cuts.mean_conductance},
               {"coverage", cuts.coverage}};
    facts.update(size_distribution(clusters_));
    return facts;
  }

  Json against_truth(const std::string& path) const {
    const Grouping truth = read(path, "auto", job_.label_column);
    const std::vector<NodeId> labels = reader_.labels_of(truth, path);
    std::vector<NodeId> found;
    std::vector<NodeId> wanted;
    for (NodeId node = 0; node < labels.size(); ++node) {
      if (labels[node] == kNoNode) continue;
      found.push_back(clusters_.labels[node]);
      wanted.push_back(labels[node]);
    }
    const Agreement agreement = compare(found, wanted);
    Json about = describe(truth);
    about.update({{"nodes_compared", found.size()}, {"nodes_without_label", labels.size() - found.size()}});
    return {{"truth", about},
            {"nmi", agreement.nmi},
            {"ami", agreement.ami},
            {"avi", agreement.avi},
            {"normalisation", "arithmetic mean of the entropies"},
            {"ami_max", agreement.ami_max},
            {"ari", agreement.ari}};
  }

  Json against_complexes(const std::string& path) const {
    const Grouping complexes = read(path, "auto", job_.label_column);
    const ComplexScores scores = complex_scores(complexes.groups, clusters_);
    return {{"complexes", describe(complexes)},
            {"sensitivity", scores.sensitivity},
            {"ppv", scores.ppv},
            {"accuracy", scores.accuracy},
            {"mmr", scores.mmr}};
  }

  Json against_annotations(const std::string& path) const {
    const Grouping terms = read(path, "auto", job_.label_column);
    const Enrichment enrichment = enrichment_of(terms.groups, clusters_);
    Json results = Json::array();
    std::set<NodeId> enriched;
    for (const EnrichedTerm& result : enrichment.results) {
      if (result.log_p > std::log(kSignificant)) break;
      if (result.log_q <= std::log(kSignificant)) enriched.insert(result.overlap.cluster);
      results.push_back({{"cluster", cluster_names_[result.overlap.cluster]},
                         {"term", terms.names[result.overlap.group]},
                         {"overlap", result.overlap.nodes},
                         {"annotated_in_cluster", result.annotated_in_cluster},
                         {"term_size", terms.groups[result.overlap.group].size()},
                         {"p", std::exp(result.log_p)},
                         {"q", std::exp(result.log_q)},
                         {"log10_p", result.log_p / std::numbers::ln10}});
    }
    return {{"annotations", describe(terms)},
            {"enrichment",
             {{"annotated_nodes", enrichment.population},
              {"tested_clusters", enrichment.tested_clusters},
              {"tests", enrichment.tests},
              {"enriched_clusters", enriched.size()},
              {"results", std::move(results)}}}};
  }

 private:
  Grouping read(const std::string& path, std::string_view format, const std::string& label_column) const {
    Grouping grouping = given_.contains(path) ? given_.at(path) : reader_.read(path, format, label_column);
    if (grouping.unmatched > 0)
      context_.warn(path + ": left out " + counted(grouping.unmatched, "name") + " that the graph lacks");
    return grouping;
  }

  static Json describe(const Grouping& grouping) {
    return {{"format", grouping.format}, {"groups", grouping.groups.size()}, {"unmatched_names", grouping.unmatched}};
  }

  const GraphData& graph_;
  const Job& job_;
  const GivenGroupings& given_;
  const Context& context_;
  GroupingReader reader_;
  Partition clusters_;
  Names cluster_names_;
};

std::string strongest_terms(const Json& results) {
  constexpr std::size_t kShown = 10;
  std::string lines = fmt::format("\n{:<10}{:<14}{:>12}{:>11}{:>11}\n", "cluster", "term", "nodes", "p", "q");
  for (std::size_t at = 0; at < std::min(kShown, results.size()); ++at) {
    const Json& result = results[at];
    const std::string nodes = result["overlap"].dump() + " of " + result["annotated_in_cluster"].dump();
    lines +=
        fmt::format("{:<9} {:<14}{:>12}{:>11.2g}{:>11.2g}\n", result["cluster"].get<std::string>(),
                    result["term"].get<std::string>(), nodes, result["p"].get<double>(), result["q"].get<double>());
  }
  return lines;
}

Json scores(const Job& job, const Graph& graph, const std::string& clusters, const GivenGroupings& given,
            const Observer& observer) {
  const Context context(job.threads, observer);
  context.progress("scoring");
  Scorer scorer(GraphData::of(graph), job, given, context);
  Json facts = versioned_json(scorer.read_clusters(clusters, job.clusters_format));
  if (!job.truth.empty()) facts.update(scorer.against_truth(job.truth));
  if (!job.complexes.empty()) facts.update(scorer.against_complexes(job.complexes));
  if (!job.annotations.empty()) facts.update(scorer.against_annotations(job.annotations));
  return facts;
}

}  // namespace

std::string score_text(const Job& job, const std::string& clusters, bool as_json, const Observer& observer) {
  const Json facts = scores(job, read_graph(job.graph, job, observer), clusters, {}, observer);
  if (as_json) return json_text(facts);
  return plain_text(facts) + (job.annotations.empty() ? "" : strongest_terms(facts["enrichment"]["results"]));
}

std::string score_json(const Job& job, const Graph& graph, const std::string& clusters, const GivenGroupings& given,
                       const Observer& observer) {
  return json_text(scores(job, graph, clusters, given, observer));
}

std::string score_json(const Job& job, const Graph& graph, const Result& result, const Observer& observer) {
  GivenGroupings given;
  Grouping& clusters = given[""];  // no file has this name
  clusters.format = "labels";
  clusters.groups.resize(result.clusters);
  for (NodeId node = 0; node < result.labels.size(); ++node) clusters.groups[result.labels[node]].push_back(node);
  for (NodeId cluster = 0; cluster < result.clusters; ++cluster) clusters.names.push_back(std::to_string(cluster));
  return score_json(job, graph, "", given, observer);
}

}  // namespace entrain
