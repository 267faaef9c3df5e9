// Flow-merge: a short flow finds pure pieces, modularity merges them level by level, and each level is refined on the
// way back down. docs/flow-merge.md gives the reason for each rule.
#include "merge/flow_merge.h"

#include <fmt/format.h>

#include <cmath>

#include "graph/reweight.h"
#include "merge/merge_down.h"
#include "merge/moves.h"
#include "merge/nested_levels.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr int kCleaningSweeps = 3;
constexpr int kMergingSweeps = 4;
constexpr int kRefiningSweeps = 4;
constexpr int kMostLevels = 40;
constexpr double kLeastGain = 0.02;

// No two nodes of any graph are worth more together at this one, since volumes are below 2^53.
constexpr double kShatteringResolution = 1e17;

class FlowMerge {
 public:
  FlowMerge(const GraphData& graph, const Options& options, Backend& backend, const Context& context)
      : options_(options),
        context_(context),
        symmetric_(graph.origin.directed ? symmetric_graph(graph.adjacency, context) : Csr()),
        graph_(graph.origin.directed ? symmetric_ : graph.adjacency),
        engine_(backend.modularity_engine(graph_, Weighting::softened, context)) {
    if (options.clusters) require_possible_count(*options.clusters);
    context.progress("flowing");
    engine_->flow(Keys(options.seed).next());
    flow_ends_ = engine_->groups();
  }

  Clustering run(const RunRequest& request) {
    record_ = {};
    record_.converged = true;
    if (options_.clusters) {
      find_exactly(*options_.clusters);
    } else {
      find_at(request.resolution.value_or(1));
    }
    record_.clusters = numbered_largest_first(engine_->groups().labels);
    if (request.wants_levels) {
      context_.progress("nesting");
      record_.coarser = nested_levels(graph_, merges_, record_.clusters);
    }
    return std::move(record_);
  }

 private:
  void require_possible_count(NodeId count) {
    if (count > graph_.size()) {
      throw InputError(fmt::format("the graph has only {}, too few for {}; lower --clusters",
                                   counted(graph_.size(), "node"), counted(count, "cluster")));
    }
    engine_->set_groups({std::vector<NodeId>(graph_.size()), 1});
    const NodeId components = engine_->split_groups();
    if (components <= count) return;
    const bool has_weightless_edges = std::ranges::count(graph_.weights, 0.0F) > 0;
    throw InputError(fmt::format(
        "the graph has {} and a cluster is connected, so it can't have just {}; raise --clusters to {}, or {}",
        counted(components, "component"), counted(count, "cluster"), components,
        has_weightless_edges ? "drop the edges of weight 0 with --min-weight and add --largest-component"
                             : "add --largest-component"));
  }

  void move_nodes(std::string_view phase, int level, const ModularityGoal& goal, int most_sweeps) {
    settle(*engine_, goal, std::min(most_sweeps, options_.max_iterations.value_or(most_sweeps)), keys_,
           [&](NodeId moves) {
             add_point(record_.trace, {{"level", level}, {"nodes", engine_->size()}, {"moves", moves}});
             context_.progress(phase, ++record_.iterations, fmt::format("level {}, {}", level, counted(moves, "move")));
           });
  }

  // The clusters are then the engine's groups. Returns their count.
  NodeId find_at(double resolution) {
    keys_ = Keys(~static_cast<std::uint64_t>(options_.seed));
    engine_->set_groups(flow_ends_);
    // Pieces must stay pure however coarse the clusters are to be.
    move_nodes("cleaning", 0, {std::max(1.0, resolution)}, kCleaningSweeps);
    const ModularityGoal goal{resolution, kLeastGain * std::min(1.0, resolution)};
    for (std::vector<int> kept = merge_levels(goal); !kept.empty(); kept.pop_back()) {
      engine_->descend();
      move_nodes("refining", kept.back(), goal, kRefiningSweeps);
    }
    record_.choice = fmt::format("{} merged in {} at resolution {:.4g}", counted(merges_.front().count, "piece"),
                                 counted(merges_.size() - 1, "round"), resolution);
    return engine_->split_groups();
  }

  // Returns the numbers of the levels that wait under the top one. A level is kept only if it is much smaller than the
  // last, which bounds the memory.
  std::vector<int> merge_levels(const ModularityGoal& goal) {
    std::vector<int> kept;
    std::uint64_t kept_arcs = 0;
    merges_.clear();
    for (int level = 0; level < kMostLevels && (level == 0 || engine_->number_groups() < engine_->size()); ++level) {
      merges_.push_back(engine_->groups());
      const bool keeps = level <= 1 || 3 * engine_->arcs() <= 2 * kept_arcs;
      if (keeps) {
        kept.push_back(level);
        kept_arcs = engine_->arcs();
      }
      engine_->contract(keeps);
      move_nodes("merging", level + 1, goal, kMergingSweeps);
    }
    return kept;
  }

  // Finds a resolution that gives enough groups, and merges the surplus.
  void find_exactly(NodeId count) {
    constexpr int kPolishSweeps = 2;
    double resolution = 1;
    NodeId found = find_at(resolution);
    const MergeOrder order = found >= count ? MergeOrder::small_first : MergeOrder::tight_first;
    while (found < count) {
      if (merges_.front().count >= 2 * count || resolution >= kShatteringResolution) {
        const bool has_pieces = resolution < kShatteringResolution;
        engine_->set_groups(has_pieces ? common_parts(merges_.front(), engine_->groups())
                                       : Partition{all_nodes(graph_.size()), graph_.size()});
        found = engine_->split_groups();
      } else {
        const double rise = std::pow(1.2 * count / found, 1.5);
        found = find_at(resolution *= std::max(rise, resolution < 4 ? 1.5 : 4));
      }
    }
    merge_surplus(count, order);
    if (found == count) return;

    // Moves mend the new borders. They are undone if they empty a cluster.
    const Partition merged = engine_->groups();
    move_nodes("refining", 0, {resolution / 2}, kPolishSweeps);
    if (engine_->split_groups() < count) engine_->set_groups(merged);
    merge_surplus(count, order);
    record_.choice += fmt::format(", and then {} into {}", counted(found, "group"), count);
  }

  void merge_surplus(NodeId count, MergeOrder order) {
    if (engine_->number_groups() == count) return;
    context_.progress("merging");
    engine_->contract(true);
    engine_->set_groups(merged_down(engine_->level_graph(), count, order, context_));
    engine_->descend();
  }

  const Options& options_;
  const Context& context_;
  Csr symmetric_;  // only for a directed graph
  const Csr& graph_;
  std::unique_ptr<ModularityEngine> engine_;
  Partition flow_ends_;
  Keys keys_{0};
  std::vector<Partition> merges_;  // of the nodes into pieces, then of each level's groups into the next's
  Clustering record_;
};

}  // namespace

PreparedRun prepared_flow_merge(const GraphData& graph, const Options& options, Backend& backend,
                                const Context& context) {
  return [method = std::make_shared<FlowMerge>(graph, options, backend, context)](
             const RunRequest& request, const Checkpoint& /*checkpoint*/) { return method->run(request); };
}

}  // namespace entrain
