#include "job/budget/memory_estimate.h"

#include <algorithm>

#include "flow/flow_sample.h"
#include "flow/mcl.h"
#include "job/budget/device_bound.h"
#include "job/methods.h"

namespace entrain {
namespace {

constexpr double kProcessBytes = 14 << 20;
constexpr double kThreadBytes = 1 << 20;
constexpr double kEntryBytes = sizeof(NodeId) + sizeof(float);

constexpr Footprint kReadingFootprint{120, 12};

class Model {
 public:
  Model(const GraphSize& size, const Options& options, const Context& context)
      : nodes_(static_cast<double>(size.nodes)),
        arcs_(2 * static_cast<double>(size.edges)),
        threads_(context.threads()),
        options_(options),
        pruning_(pruning_for(options)),
        fixed_(kProcessBytes + threads_ * kThreadBytes + 1.5 * static_cast<double>(size.name_bytes) + 24 * nodes_) {}

  double with_graph(const Footprint& footprint) const {
    return fixed_ + (kEntryBytes + footprint.arc) * arcs_ +
           (footprint.node + threads_ * footprint.node_and_thread) * nodes_;
  }

  // Nodes of high degree often come together, and their arcs are then sorted together.
  double enough_for_reading() const { return with_graph(kReadingFootprint) + std::min(24 * arcs_, threads_ * 2e7); }

  // All but a flow whose columns have no small limit.
  double method_bytes() const { return with_graph(method_of(options_).memory.host); }

  double longest_kept() const {
    return pruning_.select == 0 ? nodes_ : std::min<double>(nodes_, std::max(pruning_.select, pruning_.recover));
  }

  // MCL without its matrices and the graph's arcs. A product that reaches most rows is summed in full-length arrays.
  double mcl_working_bytes(double mean_length) const {
    const bool is_dense = 4 * mean_length * mean_length > 3 * nodes_;
    return fixed_ + 60 * nodes_ + threads_ * (kThreadBytes + (is_dense ? 200 : 24) * nodes_);
  }

  // The matrix may be on disk, but for the columns that sixteen others name.
  double mcl_enough(double mean_length, double longest) const {
    const double named = std::min(nodes_ * mean_length * 1.3, 16 * longest * longest) * kEntryBytes;
    return std::max(method_bytes(), 1.1 * (mcl_working_bytes(mean_length) + named));
  }

  MemoryEstimate mcl(const FlowSample& sample) const {
    // A sample that stopped while the columns were growing is carried a step further.
    std::vector<double> lengths = sample.mean_lengths;
    const double growth = lengths.size() == 2 ? 1 + 2 * sample.spread : 1;
    lengths.push_back(std::clamp(longest_kept(), lengths.back(), lengths.back() * growth));
    double pair = 0;
    for (std::size_t step = 1; step < lengths.size(); ++step) pair = std::max(pair, lengths[step - 1] + lengths[step]);
    const double most = std::ranges::max(lengths);
    // Where many products meet in one entry, neighbouring columns share their rows, which are then stored once.
    const double entry_bytes = 7 + 5 * sample.spread;
    const double peak =
        std::max(method_bytes(), mcl_working_bytes(most) + kEntryBytes * arcs_ + entry_bytes * pair * nodes_);
    const Footprint device = method_of(options_).memory.device;
    const double sampled_most = std::ranges::max(sample.mean_lengths);
    const double enough =
        can_spill() ? std::min(peak, mcl_enough(most, std::max(sample.longest, longest_kept()))) : 2 * peak;
    return {.peak = whole(peak),
            .enough = whole(enough),
            .least = whole(std::min(nodes_, 2 * sample.longest) * sampled_most * sizeof(float)),
            .matrix = whole(nodes_ * sampled_most * sizeof(float)),
            .device =
                whole(std::max((1.5 * kEntryBytes * pair + 192) * nodes_, device.node * nodes_ + device.arc * arcs_))};
  }

  bool can_spill() const { return options_.backend != "reference"; }

  static std::uint64_t whole(double bytes) { return static_cast<std::uint64_t>(std::min(bytes, 1e19)); }

 private:
  double nodes_;
  double arcs_;
  double threads_;
  const Options& options_;
  Pruning pruning_;
  double fixed_;
};

}  // namespace

MemoryEstimate estimate_memory(const GraphData& graph, const Options& options, const Context& context) {
  const Csr& adjacency = graph.adjacency;
  GraphSize size{adjacency.size(), adjacency.entries() / 2, graph.names.text().size()};
  const Model model(size, options, context);
  MemoryEstimate estimate;
  if (method_of(options).memory.flow == FlowMatrix::markov) {
    estimate = model.mcl(sample_flow(adjacency, pruning_for(options), options.inflation, context));
  } else {
    double peak =
        model.method_bytes() + (graph.origin.directed ? kEntryBytes * static_cast<double>(adjacency.entries()) : 0);
    if (options.preset == "paper" && method_of(options).memory.flow == FlowMatrix::regularised) {
      // The published pruning keeps a small share of a whole product.
      constexpr Pruning kKeepAll{0, 0, 0, 0};
      const std::vector<double> lengths = sample_flow(adjacency, kKeepAll, 1, context, 1).mean_lengths;
      peak += kEntryBytes * adjacency.size() * (3 * lengths.front() + lengths.back() / 9);
    }
    estimate = {.peak = Model::whole(peak),
                .enough = Model::whole(1.3 * peak),
                .device = engine_memory_bound(adjacency, options)};
  }
  // Each row was held while reading, whatever became of it.
  size.edges += graph.origin.repeats + graph.origin.loops;
  const Model reading(size, options, context);
  estimate.peak = std::max(estimate.peak, Model::whole(reading.with_graph(kReadingFootprint)));
  estimate.enough = std::max(estimate.enough, Model::whole(reading.enough_for_reading()));
  return estimate;
}

std::uint64_t enough_memory(const GraphSize& size, const Options& options, const Context& context) {
  const Model model(size, options, context);
  const double longest = model.longest_kept();
  const double margin = options.preset == "paper" ? 2.5 : 1.2;  // published flows have no limit on a column
  const double method = method_of(options).memory.flow == FlowMatrix::markov ? model.mcl_enough(longest, longest)
                                                                             : margin * model.method_bytes();
  return Model::whole(std::max(method, model.enough_for_reading()));
}

}  // namespace entrain
