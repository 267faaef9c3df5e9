// Robust synchronisation-based graph clustering (Shao, He, Yang, Plant and Böhm, 2013).
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/components.h"
#include "graph/dissimilarity.h"
#include "support/hash.h"
#include "support/parallel.h"
#include "support/text.h"
#include "sync/best_clusters.h"
#include "sync/fastmap.h"
#include "sync/linkage.h"
#include "sync/network.h"
#include "sync/sync.h"

namespace entrain {
namespace {

constexpr std::size_t kPublishedDimensions = 2;
constexpr double kPublishedOrderChange = 1e-3;
constexpr int kPhaseStepLimit = 100;
constexpr std::size_t kFixedRangeSteps = 3;
constexpr std::size_t kStepsPerReadOut = 5;
constexpr double kLeastLevelGain = 0.005;
// So that rounding can't put the farthest neighbour out of the reach that it defines.
constexpr float kReachAllowance = 1.0001F;

// A level's graph, apart from its loops, which count only in the volumes.
struct PhaseLevel {
  int number;
  const Csr& graph;
  std::span<const double> volumes;
};

struct Effort {
  Pivots pivots;
  std::size_t first_read_out;  // a step
  double locked_share;         // of the first r_g
};

// On a small graph every node's place counts, and care costs nothing.
Effort effort_for(const Csr& graph) {
  constexpr std::uint64_t kMostArcsOfSmallGraph = 4000;
  if (graph.entries() <= kMostArcsOfSmallGraph) return {Pivots::fresh, kStepsPerReadOut, 0.01};
  return {Pivots::chained, 2 * kStepsPerReadOut, 0.04};
}

// Distances are blind to weights, so a complete graph starts as one point. A little noise lets its weights part it.
void scatter_unplaced(Array<Phases>& phases, std::uint64_t seed, const Context& context) {
  constexpr float kScatter = 0.02F;
  parallel_for(context, phases.size(), 1 << 14, [&](std::size_t node) {
    for (std::uint64_t key = mix_bits(seed) + node * kDimensions; float& value : phases[node].values) {
      if (value == 0) value = kScatter * centred_uniform(key);
      ++key;
    }
  });
}

Array<float> reach_of(NetworkEngine& network, const Array<Phases>& phases) {
  Array<float> reach = network.farthest_neighbours(phases);
  for (float& square : reach) square = kReachAllowance * std::sqrt(square);
  return reach;
}

// A node with two or more edges, at most one of them into its cluster, and no neighbour in common across that one.
std::vector<bool> find_outliers(const Csr& graph, std::span<const std::uint32_t> shared,
                                std::span<const NodeId> labels) {
  std::vector<bool> outliers(graph.size());
  for (NodeId node = 0; node < graph.size(); ++node) {
    std::uint64_t ties = 0;
    for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1] && ties < 2; ++arc) {
      if (labels[graph.targets[arc]] == labels[node]) ties += 1 + std::uint64_t{shared[arc]};
    }
    outliers[node] = graph.degree(node) >= 2 && ties < 2;
  }
  return outliers;
}

class Synchroniser {
 public:
  Synchroniser(const Options& options, Backend& backend, const Checkpoint& checkpoint, const Context& context,
               Clustering& record)
      : options_(options),
        published_(options.preset == "paper"),
        goal_(goal_for(options)),
        backend_(backend),
        checkpoint_(checkpoint),
        context_(context),
        record_(record) {}

  // Also gives the shared neighbours of each arc.
  Partition clusters_of(const Csr& graph, Array<std::uint32_t>& shared) {
    std::vector<NodeId> labels = synchronised({0, graph, weighted_degrees(graph, context_)}, shared);
    const auto engine = backend_.modularity_engine(graph, Weighting::plain, context_);
    Partition clusters = finished(*engine, std::move(labels));
    record_.choice = "as published";
    if (published_) return clusters;

    int levels = 1;
    engine->contract(true);
    for (LevelGraph coarse = engine->level_graph(); merge_clusters(levels, *engine, coarse, clusters); ++levels) {
    }
    record_.choice = fmt::format("{} of synchronisation", counted(levels, "level"));
    engine->descend();
    return levels > 1 ? finished(*engine, std::move(clusters.labels)) : clusters;
  }

 private:
  // Synchronises the clusters themselves, which are the engine's top level. False, with the clusters unchanged, if that
  // gains too little.
  bool merge_clusters(int number, ModularityEngine& engine, LevelGraph& coarse, Partition& clusters) {
    if (gain_in_sight(coarse) < kLeastLevelGain / 10) return false;
    Array<std::uint32_t> shared;
    const Partition groups = finished(engine, synchronised({number, coarse.links, coarse.volumes}, shared));
    engine.contract(false);
    LevelGraph coarser = engine.level_graph();
    if (modularity_of_nodes(coarser) - modularity_of_nodes(coarse) < kLeastLevelGain) return false;
    for (NodeId& label : clusters.labels) label = groups.labels[label];
    clusters.count = groups.count;
    coarse = std::move(coarser);
    return true;
  }

  // If every pair of clusters that would pay were merged. Well-separated ones have many links, and none that pays.
  double gain_in_sight(const LevelGraph& coarse) const {
    const std::vector<double>& volumes = coarse.volumes;
    const double total = std::accumulate(volumes.begin(), volumes.end(), 0.0);
    double gain = 0;
    for (NodeId node = 0; node < volumes.size(); ++node) {
      coarse.links.for_each(node, [&](NodeId target, float weight) {
        const double excess = weight - goal_.resolution * volumes[node] * volumes[target] / total;
        if (excess > goal_.least_gain * std::min(volumes[node], volumes[target])) gain += excess;
      });
    }
    return gain / total;
  }

  // With each node of a contracted graph as a cluster.
  double modularity_of_nodes(const LevelGraph& coarse) const {
    const double total = std::accumulate(coarse.volumes.begin(), coarse.volumes.end(), 0.0);
    double modularity = 1 - std::accumulate(coarse.links.weights.begin(), coarse.links.weights.end(), 0.0) / total;
    for (const double volume : coarse.volumes) modularity -= goal_.resolution * std::pow(volume / total, 2);
    return modularity;
  }

  Partition finished(ModularityEngine& engine, std::vector<NodeId> labels) const {
    engine.set_groups(numbered_by_first_node(std::move(labels)));
    if (wants_polish(options_)) {
      context_.progress("polishing");
      polish(engine, goal_, options_.seed);
    }
    return engine.groups();
  }

  Array<float> coupling_of(const PhaseLevel& level, const Array<float>& jaccard) const {
    const Csr& graph = level.graph;
    const double chance = goal_.resolution / std::accumulate(level.volumes.begin(), level.volumes.end(), 0.0);
    Array<float> coupling(graph.entries());
    parallel_for(context_, graph.size(), 1024, [&](std::size_t node) {
      const auto strength = [&](std::uint64_t arc) -> double {
        if (published_) return graph.weights[arc];
        const double by_chance =
            level.number == 0 ? 0 : chance * level.volumes[node] * level.volumes[graph.targets[arc]];
        return std::max(0.0, graph.weights[arc] - by_chance) * (1.0 - jaccard[arc]);
      };
      double total = 0;
      for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) total += strength(arc);
      for (std::uint64_t arc = graph.offsets[node]; arc < graph.offsets[node + 1]; ++arc) {
        coupling[arc] = total > 0 ? static_cast<float>(strength(arc) / total) : 0;
      }
    });
    return coupling;
  }

  std::vector<NodeId> synchronised(const PhaseLevel& level, Array<std::uint32_t>& shared) {
    const Csr& graph = level.graph;
    const Effort effort = effort_for(graph);
    const Partition components = connected_components(graph);
    const std::unique_ptr<NetworkEngine> network = backend_.network_engine(graph, context_);
    shared = network->shared_neighbours();
    BestClusters best(*network, level.volumes, components, goal_.resolution);
    std::unique_ptr<PhaseEngine> engine;
    Array<Phases> start;
    Array<float> reach;
    std::vector<double> orders;
    const auto state = [&](Archive& archive) {
      archive(record_, best, orders, reach);
      archive.move_list(start, [&] { return engine->phases(); });
    };
    // Release 0.1.0 saved later levels as "level1" and so on. Their nodes came from another polish, so they are redone.
    const Checkpoint checkpoint =
        checkpoint_.part(level.number == 0 ? "level0" : fmt::format("coarse{}", level.number));
    Array<float> coupling = jaccard_distances(graph, shared, context_);
    if (!checkpoint.load(state)) {
      start = fastmap(*network, coupling, components, published_ ? kPublishedDimensions : kDimensions,
                      published_ ? Pivots::fresh : effort.pivots, std::uint64_t(options_.seed) << 8 | level.number,
                      context_);
      if (!published_) scatter_unplaced(start, options_.seed, context_);
      reach = reach_of(*network, start);
    }
    coupling = coupling_of(level, coupling);
    engine = backend_.phase_engine({graph, coupling, reach}, std::exchange(start, {}), context_);

    const std::size_t limit = options_.max_iterations.value_or(kPhaseStepLimit);
    const auto is_over = [&] { return is_settled(orders, effort) || orders.size() == limit; };
    while (!is_over()) {
      orders.push_back(take_step(*engine, level.number, orders.size() + 1));
      const bool is_due = orders.size() >= effort.first_read_out && orders.size() % kStepsPerReadOut == 0;
      if (is_over() || (!published_ && is_due)) {
        best.offer(linked_clusters(*network, network->edges_by_gap(engine->phases()), level.volumes, goal_));
      }
      checkpoint.save_if_due(sizeof(Phases) * graph.size(), state);
    }
    record_.converged = record_.converged && is_settled(orders, effort);
    return best.labels();
  }

  double take_step(PhaseEngine& engine, int level, std::size_t number) {
    const PhaseStep step = engine.step({!published_ && number > kFixedRangeSteps, !published_});
    add_point(record_.trace, {{"level", level}, {"r_g", step.order}});
    if (level == 0) record_.trace.samples.emplace_back(step.watched.begin(), step.watched.end());
    context_.progress("synchronising", ++record_.iterations, fmt::format("level {}, r_g {:.4f}", level, step.order));
    return step.order;
  }

  bool is_settled(const std::vector<double>& orders, const Effort& effort) const {
    if (published_)
      return orders.size() > 1 && std::abs(orders.back() - orders[orders.size() - 2]) < kPublishedOrderChange;
    if (orders.empty() || orders.size() % kStepsPerReadOut != 0) return false;
    const double earlier = orders[orders.size() - std::min<std::size_t>(orders.size(), kStepsPerReadOut + 1)];
    return std::min(orders.back(), earlier - orders.back()) <= effort.locked_share * orders.front();
  }

  const Options& options_;
  bool published_;
  ModularityGoal goal_;
  Backend& backend_;
  const Checkpoint& checkpoint_;
  const Context& context_;
  Clustering& record_;
};

}  // namespace

Clustering rsgc(const GraphData& graph, const Options& options, Backend& backend, const Checkpoint& checkpoint,
                const Context& context) {
  const Network network(graph, backend, checkpoint, context);
  Clustering clustering;
  clustering.converged = true;
  clustering.trace.sampled = "phases";
  clustering.outliers.resize(network.original_count);
  std::vector<NodeId> labels;
  if (network.graph.size() > 0) {
    context.progress("weighting");
    Array<std::uint32_t> shared;
    labels = Synchroniser(options, backend, network.checkpoint, context, clustering)
                 .clusters_of(network.graph, shared)
                 .labels;
    const std::vector<bool> outliers = find_outliers(network.graph, shared, labels);
    for (NodeId node = 0; node < labels.size(); ++node)
      clustering.outliers[network.originals[node]] = outliers[node] ? 1 : 0;
  }
  clustering.clusters = network.original_clusters(labels);
  if (options.outliers == "apart") clustering.clusters = with_nodes_apart(clustering.clusters, clustering.outliers);
  return clustering;
}

}  // namespace entrain
