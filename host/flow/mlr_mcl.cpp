// Multi-level regularised MCL (Satuluri and Parthasarathy, 2009), as published or with depth and balance chosen from
// the graph. docs/mlrmcl.md gives the reasons for each rule.
#include "flow/mlr_mcl.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "flow/levels.h"
#include "flow/transition.h"
#include "graph/components.h"
#include "graph/reweight.h"
#include "method/stored.h"
#include "quality/cuts.h"

namespace entrain {
namespace {

constexpr int kStepsPerCoarseLevel = 4;
constexpr double kConvergedChange = 0.005;
constexpr double kPublishedBalance = 0.5;
constexpr int kPublishedStepLimit = 25;
constexpr double kMostPublishedProducts = 1e11;

constexpr std::uint64_t kTypicalStateBytes = 48;  // for each node

constexpr int kStepLimit = 100;
constexpr float kLeastShare = 0.03F;
constexpr double kBalanceStep = 0.25;
constexpr double kCollapsedShare = 0.5;
constexpr double kLeastFragmentCoverage = 0.5;
constexpr double kMostFragmentCoverage = 0.8;
constexpr double kDenseEnoughDegree = 10;
constexpr double kCoarsestDegree = 14;
constexpr NodeId kFewestCoarseNodes = 16;
constexpr int kMostChosenDepth = 8;

// The published first step multiplies whole columns, so it is quadratic in a hub's degree.
void require_no_huge_hubs(const Csr& walk) {
  double products = 0;
  for (NodeId node = 0; node < walk.size(); ++node) products += std::pow(walk.degree(node), 2);
  if (products <= kMostPublishedProducts) return;
  throw InputError(
      fmt::format("the graph's hubs give --preset paper a first step of {:.1e} products, past its limit of "
                  "{:.0e}; leave out the preset",
                  products, kMostPublishedProducts));
}

class MultilevelFlow {
 public:
  MultilevelFlow(const GraphData& graph, const Options& options, Backend& backend, const Context& context)
      : options_(options),
        published_(options.preset == "paper"),
        backend_(backend),
        context_(context),
        symmetric_(graph.origin.directed ? symmetric_graph(graph.adjacency, context) : Csr()),
        graph_(graph.origin.directed ? symmetric_ : graph.adjacency),
        levels_(published_ ? scaled_to_unit_weights(graph_) : weighted_by_triangles(graph_, context),
                published_ ? Levels::Matching::heavy_edge : Levels::Matching::careful, options.seed, context),
        given_depth_(options.method == "rmcl" ? 0 : options.depth),
        degrees_(published_ || options.balance ? std::vector<double>() : weighted_degrees(graph_, context)) {
    while (levels_.depth() < given_depth_.value_or(0) && levels_.coarsen()) {
    }
  }

  Clustering run(double inflation, const Checkpoint& checkpoint) {
    checkpoint_ = checkpoint;
    inflation_ = static_cast<float>(inflation);
    return published_ ? as_published() : with_chosen_settings();
  }

 private:
  Clustering as_published() {
    while (!given_depth_ && levels_.coarsest().walk.size() > kPublishedCoarsestNodes && levels_.coarsen()) {
    }
    require_no_huge_hubs(levels_.coarsest().walk);
    Clustering clustering = flow(levels_.depth(), options_.balance.value_or(kPublishedBalance));
    clustering.choice = "as published";
    return clustering;
  }

  Clustering with_chosen_settings() {
    // A run at another inflation may have left coarser levels.
    const int first_depth = given_depth_ ? levels_.depth() : 0;
    Clustering first = flow(first_depth, options_.balance.value_or(0));
    std::string why_balance = options_.balance ? "as given" : "no cluster took over";
    while (!options_.balance && *first.balance < kPublishedBalance && has_collapsed(first.clusters)) {
      first = flow(first_depth, *first.balance + kBalanceStep);
      why_balance = "with less, one cluster took over half of the graph";
    }
    const auto explained = [&](Clustering clustering, std::string_view why_depth) {
      clustering.choice = fmt::format("depth {}: {}; balance {}: {}", clustering.coarser.size(), why_depth,
                                      *clustering.balance, why_balance);
      return clustering;
    };

    if (given_depth_) return explained(std::move(first), "as given");
    if (!has_equal_weights(graph_)) return explained(std::move(first), "the weights already mark the borders");
    if (levels_[0].mean_degree() >= kDenseEnoughDegree) return explained(std::move(first), "the graph is dense enough");
    const CutScores scores = cut_scores(graph_, first.clusters);
    if (scores.coverage >= kMostFragmentCoverage) return explained(std::move(first), "the clusters are well apart");
    if (scores.coverage < kLeastFragmentCoverage)
      return explained(std::move(first), "too many edges cross clusters to merge nodes safely");

    while (levels_.depth() < kMostChosenDepth && levels_.coarsest().mean_degree() < kCoarsestDegree &&
           levels_.coarsest().walk.size() > kFewestCoarseNodes && levels_.coarsen()) {
    }
    for (int depth = levels_.depth(); depth > 0; --depth) {
      Clustering deeper = flow(depth, *first.balance);
      if (cut_scores(graph_, deeper.clusters).modularity <= scores.modularity) continue;
      return explained(std::move(deeper), "the graph is sparse, and coarsening joined its fragments");
    }
    return explained(std::move(first), "coarsening did not raise modularity");
  }

  bool has_collapsed(const Partition& clusters) const {
    std::vector<double> volumes(clusters.count);
    for (NodeId node = 0; node < graph_.size(); ++node) volumes[clusters.labels[node]] += degrees_[node];
    return *std::ranges::max_element(volumes) >
           kCollapsedShare * std::accumulate(degrees_.begin(), degrees_.end(), 0.0);
  }

  Clustering flow(int depth, double balance) {
    const Regularisation regularisation{inflation_, static_cast<float>(balance), published_ ? 0 : kLeastShare,
                                        published_ ? 0 : kMostRegularisedEntries};
    std::unique_ptr<RegularisedEngine> engine;
    Clustering clustering;
    clustering.balance = balance;
    clustering.coarser.resize(depth);
    const auto step = [&](int level) {
      const double change = engine->step(regularisation);
      context_.progress("flowing", ++clustering.iterations, fmt::format("level {}, change {:.4f}", level, change));
      add_point(clustering.trace, {{"level", level}, {"change", change}});
      return change;
    };

    // Only the finest level is saved, which is where the time goes.
    const Checkpoint checkpoint = checkpoint_.part(fmt::format("depth{}-balance{}", depth, balance));
    const auto state = [&](Archive& archive) {
      Csr matrix = archive.is_loading() ? Csr() : engine->matrix();
      std::vector<Peak> peaks = archive.is_loading() ? std::vector<Peak>() : engine->peaks();
      archive(clustering, matrix, peaks);
      if (!archive.is_loading()) return;
      engine = backend_.regularised_engine(matrix, levels_[0].walk, context_);
      engine->set_peaks(peaks);
    };
    if (!checkpoint.load(state)) {
      engine = fresh_engine(levels_[depth].walk);
      for (int level = depth; level > 0; --level) {
        for (int each = 0; each < kStepsPerCoarseLevel; ++each) step(level);
        const Partition coarse = connected_pieces(levels_[level].walk, strongest_rows(*engine));
        clustering.coarser[level - 1] = numbered_largest_first(levels_.projected(coarse.labels, level)).labels;
        engine->refine(levels_[level - 1].walk, levels_[level].parents, levels_[level].heirs);
      }
    }
    const int limit = options_.max_iterations.value_or(published_ ? kPublishedStepLimit : kStepLimit);
    while (clustering.iterations - depth * kStepsPerCoarseLevel < limit && !clustering.converged) {
      clustering.converged = step(0) < kConvergedChange;
      checkpoint.save_if_due(kTypicalStateBytes * graph_.size(), state);
    }
    clustering.clusters = connected_pieces(graph_, strongest_rows(*engine));
    return clustering;
  }

  std::unique_ptr<RegularisedEngine> fresh_engine(const Csr& walk) {
    if (published_) return backend_.regularised_engine(walk, walk, context_);
    const Csr start = strongest_entries(walk, kMostRegularisedEntries, options_.seed, context_);
    return backend_.regularised_engine(start, walk, context_);
  }

  static std::vector<NodeId> strongest_rows(RegularisedEngine& engine) {
    std::vector<NodeId> rows;
    for (const Peak& peak : engine.peaks()) rows.push_back(peak.row);
    return rows;
  }

  const Options& options_;
  bool published_;
  Backend& backend_;
  const Context& context_;
  Csr symmetric_;  // only for a directed graph
  const Csr& graph_;
  Levels levels_;
  std::optional<int> given_depth_;
  std::vector<double> degrees_;  // only where the balance is chosen
  float inflation_ = 0;
  Checkpoint checkpoint_;
};

}  // namespace

PreparedRun prepared_mlr_mcl(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  context.progress("weighting");
  return [method = std::make_shared<MultilevelFlow>(graph, options, backend, context)](const RunRequest& request,
                                                                                       const Checkpoint& checkpoint) {
    return method->run(request.inflation, checkpoint);
  };
}

}  // namespace entrain
