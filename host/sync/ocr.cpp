// Opinion changing rate, with or without the bounded confidence of Hegselmann and Krause (Boccaletti, Ivanchenko,
// Latora, Pluchino and Rapisarda, 2006). As alpha falls, edges of high betweenness weaken and clusters drift apart.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "graph/betweenness.h"
#include "graph/components.h"
#include "support/hash.h"
#include "support/parallel.h"
#include "sync/best_clusters.h"
#include "sync/linkage.h"
#include "sync/network.h"
#include "sync/sync.h"

namespace entrain {
namespace {

struct Schedule {
  double alpha_step;
  int levels;  // after the one at alpha = 0
  int steps_per_level;
  float confidence;
};

constexpr Schedule kPublishedSchedule{0.1, 100, 40, 0.0005F};
constexpr Schedule kScalableSchedule{0.25, 32, 20, 0.005F};
constexpr int kSettlingSteps = 40;
constexpr float kPublishedRateGap = 0.001F;
constexpr double kMostExactWork = 2e10;

constexpr NodeId kSampledSources = 512;
// The scalable form stops when it has found structure, and alpha has then fallen this far with hardly a gain.
constexpr double kLeastStructure = 0.1;
constexpr double kPatience = 2;
constexpr double kLeastAlphaGain = 0.001;

void require_room_for_exact_betweenness(const Csr& graph, const Partition& components) {
  const std::vector<NodeId> sizes = group_sizes(components.labels, components.count);
  double work = 0;
  for (NodeId node = 0; node < graph.size(); ++node) {
    work += sizes[components.labels[node]] * static_cast<double>(graph.degree(node)) / 2;
  }
  if (work <= kMostExactWork) return;
  throw InputError(
      fmt::format("--preset paper needs exact betweenness, and this graph's nodes times edges is {:.1e}, past the "
                  "limit of {:.0e}; leave out the preset",
                  work, kMostExactWork));
}

// C = a (b / a)^alpha, with each node's scaled to sum to 1. In logarithms, since b^-10 is far below a float.
void set_coupling(const Csr& graph, const Array<float>& log_ratios, double alpha, Array<float>& coupling,
                  const Context& context) {
  parallel_for(context, graph.size(), 1024, [&](std::size_t node) {
    const std::span<float> row(coupling.data() + graph.offsets[node], graph.degree(node));
    float largest = -HUGE_VALF;
    for (std::uint64_t arc = graph.offsets[node]; float& value : row) {
      value =
          (graph.weights[arc] == 1 ? 0 : std::log(graph.weights[arc])) + static_cast<float>(alpha) * log_ratios[arc];
      largest = std::max(largest, value);
      ++arc;
    }
    double total = 0;
    for (float& value : row) total += value = std::exp(std::max(value - largest, -40.0F));  // no slow denormals
    for (float& value : row) value /= static_cast<float>(total);
  });
}

Array<Oscillator> at_rest(const Network& network, std::uint64_t seed) {
  Array<Oscillator> oscillators(network.graph.size(), Oscillator{});
  for (NodeId node = 0; node < oscillators.size(); ++node) {
    const std::uint64_t key = mix_bits(mix_bits(seed) + network.originals[node]);
    for (std::size_t draw = 0; draw < kDraws; ++draw) {
      oscillators[node].frequency.values[draw] = centred_uniform(key + draw);
    }
  }
  return oscillators;
}

// Averaging drains the spread of the frequencies, so each draw goes back to the mean and variance of the start.
void restore_spread(FrequencyEngine& engine) {
  constexpr double kLeastVariance = 1e-10;  // what is below is rounding, and must not be blown up
  const FrequencyMoments moments = engine.moments();
  Draws centre{};
  Draws factor{};
  for (std::size_t draw = 0; draw < kDraws; ++draw) {
    const double variance = moments.mean_square[draw] - moments.mean[draw] * moments.mean[draw];
    centre.values[draw] = static_cast<float>(moments.mean[draw]);
    factor.values[draw] = variance < kLeastVariance ? 1 : static_cast<float>(std::sqrt(1 / (12 * variance)));
  }
  engine.rescale(centre, factor);
}

// The published read-out: sort a component's rates and cut at every gap.
std::vector<NodeId> clusters_by_rate(std::span<const Draws> rates, std::size_t draw, const Partition& components) {
  const auto key = [&](NodeId node) { return std::tuple(components.labels[node], rates[node].values[draw], node); };
  std::vector<NodeId> order = all_nodes(rates.size());
  std::ranges::sort(order, {}, key);
  std::vector<NodeId> labels = all_nodes(rates.size());
  for (std::size_t at = 1; at < order.size(); ++at) {
    const NodeId node = order[at];
    const NodeId below = order[at - 1];
    const bool is_near = rates[node].values[draw] - rates[below].values[draw] < kPublishedRateGap;
    if (is_near && components.labels[node] == components.labels[below]) labels[node] = labels[below];
  }
  return labels;
}

class AlphaSweep {
 public:
  AlphaSweep(const Network& network, const Options& options, Backend& backend, const Context& context,
             Clustering& record)
      : network_(network),
        graph_(network.graph),
        options_(options),
        published_(options.preset == "paper"),
        schedule_(published_ ? kPublishedSchedule : kScalableSchedule),
        context_(context),
        record_(record),
        components_(connected_components(graph_)),
        volumes_(weighted_degrees(graph_, context)),
        searches_(backend.network_engine(graph_, context)),
        best_(*searches_, volumes_, components_, goal_for(options).resolution) {}

  std::vector<NodeId> run(Backend& backend, const Checkpoint& checkpoint) {
    Array<float> log_ratios;
    const auto betweenness = [&](Archive& archive) { archive(log_ratios); };
    if (const Checkpoint part = checkpoint.part("betweenness"); !part.load(betweenness)) {
      log_ratios = log_betweenness_over_weight();
      part.save_if_due(sizeof(float) * log_ratios.size(), betweenness);
    }

    std::unique_ptr<FrequencyEngine> engine;
    Array<Oscillator> start;
    double marked_modularity = -HUGE_VAL;
    double marked_alpha = 0;
    const auto state = [&](Archive& archive) {
      archive(record_, best_, marked_modularity, marked_alpha);
      archive.move_list(start, [&] { return engine->oscillators(); });
    };
    const Checkpoint sweep = checkpoint.part("sweep");
    if (!sweep.load(state)) start = at_rest(network_, options_.seed);
    engine = backend.frequency_engine(graph_, std::exchange(start, {}), context_);
    Array<float> coupling(graph_.entries());
    const float confidence = options_.method == "ocr-hk" ? schedule_.confidence : 0;
    while (!record_.converged && record_.iterations < options_.max_iterations.value_or(schedule_.levels + 1)) {
      const int level = record_.iterations;
      const double alpha = -level * schedule_.alpha_step;
      set_coupling(graph_, log_ratios, alpha, coupling, context_);
      engine->couple(coupling);
      if (level == 0) {
        engine->advance(1, 0);  // all phases are still equal, so every neighbour would be trusted
        engine->advance(kSettlingSteps - 1, confidence);
      } else {
        if (!published_) restore_spread(*engine);
        engine->advance(schedule_.steps_per_level, confidence);
      }
      read_out(engine->rates(), alpha);
      if (best_.modularity() >= marked_modularity + kLeastAlphaGain) {
        marked_modularity = best_.modularity();
        marked_alpha = alpha;
      }
      const bool has_stalled = marked_modularity > kLeastStructure && marked_alpha - alpha >= kPatience;
      record_.converged = level == schedule_.levels || (!published_ && has_stalled);
      sweep.save_if_due(sizeof(Oscillator) * graph_.size(), state);
    }
    record_.choice = fmt::format("modularity last gained at alpha {:.4g}", marked_alpha);
    return best_.labels();
  }

 private:
  Array<float> log_betweenness_over_weight() const {
    if (published_) require_room_for_exact_betweenness(graph_, components_);
    const PathSources sources =
        published_ ? PathSources::all(components_) : PathSources::drawn(components_, kSampledSources, options_.seed);
    Array<float> ratios = searches_->betweenness(components_, sources);
    parallel_for(context_, ratios.size(), 1 << 16, [&](std::size_t arc) {
      ratios[arc] = static_cast<float>(std::log(double{ratios[arc]} / graph_.weights[arc]));
    });
    return ratios;
  }

  void read_out(std::span<const Draws> rates, double alpha) {
    double modularity = -HUGE_VAL;
    NodeId count = 0;
    for (int run = 0; run < options_.runs; ++run) {
      const std::vector<NodeId> labels =
          published_ ? clusters_by_rate(rates, run, components_)
                     : linked_clusters(*searches_, searches_->edges_by_gap(rates), volumes_, goal_for(options_));
      const double offered = best_.offer(labels);
      if (offered <= modularity) continue;
      modularity = offered;
      count = numbered_by_first_node(labels).count;
    }
    const NodeId clusters = count + (network_.original_count - graph_.size());
    add_point(record_.trace, {{"alpha", alpha}, {"modularity", modularity}, {"clusters", clusters}});
    std::vector<float>& sample = record_.trace.samples.emplace_back();
    for (std::size_t at = 0; at < kWatchedNodes; ++at)
      sample.push_back(rates[watched_node(at, graph_.size())].values[0]);
    context_.progress("synchronising", ++record_.iterations,
                      fmt::format("alpha {:.2f}, modularity {:.4f}", alpha, modularity));
  }

  const Network& network_;
  const Csr& graph_;
  const Options& options_;
  bool published_;
  Schedule schedule_;
  const Context& context_;
  Clustering& record_;
  Partition components_;
  std::vector<double> volumes_;
  std::unique_ptr<NetworkEngine> searches_;
  BestClusters best_;
};

}  // namespace

Clustering ocr(const GraphData& graph, const Options& options, Backend& backend, const Checkpoint& checkpoint,
               const Context& context) {
  const Network network(graph, backend, checkpoint, context);
  Clustering clustering;
  clustering.trace.sampled = "frequencies";
  clustering.converged = network.graph.size() == 0;
  std::vector<NodeId> labels;
  if (network.graph.size() > 0)
    labels = AlphaSweep(network, options, backend, context, clustering).run(backend, network.checkpoint);
  if (wants_polish(options) && !labels.empty()) {
    context.progress("polishing");
    const auto engine = backend.modularity_engine(network.graph, Weighting::plain, context);
    engine->set_groups(numbered_by_first_node(std::move(labels)));
    polish(*engine, goal_for(options), options.seed);
    labels = engine->groups().labels;
  }
  clustering.clusters = network.original_clusters(labels);
  return clustering;
}

}  // namespace entrain
