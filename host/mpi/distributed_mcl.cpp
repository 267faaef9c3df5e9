// The order of the nodes, the panels and the read-out are those of one process, so the clusters are too.
#include "mpi/distributed_mcl.h"

#include <utility>

#include "backend/cpu/flow_engine.h"
#include "flow/attractors.h"
#include "flow/mcl.h"
#include "flow/transition.h"
#include "graph/spread_lists.h"
#include "merge/locality_order.h"
#include "method/stored.h"

namespace entrain::mpi {
namespace {

using cpu::kLanes;
using cpu::PanelFlow;

// A block of columns in a parcel: their count, their lengths, the rows and the values.
void pack_columns(const Csr& block, NodeId begin, NodeId end, std::vector<std::uint32_t>& words) {
  words.push_back(end - begin);
  for (NodeId node = begin; node < end; ++node) words.push_back(block.degree(node));
  words.insert(words.end(), block.targets.data() + block.offsets[begin], block.targets.data() + block.offsets[end]);
  for (std::uint64_t at = block.offsets[begin]; at < block.offsets[end]; ++at)
    words.push_back(std::bit_cast<std::uint32_t>(block.weights[at]));
}

Csr unpacked_columns(std::span<const std::uint32_t> words) {
  Csr block;
  block.offsets.insert(block.offsets.end(), words.begin() + 1, words.begin() + 1 + words[0]);
  block.allocate_from_lengths();
  std::ranges::copy(words.subspan(1 + words[0], block.entries()), block.targets.begin());
  std::ranges::transform(words.last(block.entries()), block.weights.begin(),
                         [](std::uint32_t bits) { return std::bit_cast<float>(bits); });
  return block;
}

// Each rank's columns of a matrix that the first reads from its archive.
ColumnStream dealt_columns(const Ranks& ranks, Archive* archive, NodeId size) {
  const auto send = [&ranks, archive, size](const ColumnSink& sink) {
    const Shares owners = PanelFlow::first_owners(size, ranks);
    std::vector<std::vector<std::uint32_t>> hands(ranks.count());
    const auto deal = [&] {
      Parcels parcels = ranks.exchange(Parcels::of(hands));
      for (auto& hand : hands) hand.clear();
      ranks.together([&] {
        if (const auto words = parcels.as<const std::uint32_t>(0); !words.empty()) sink(unpacked_columns(words));
      });
    };
    std::size_t first = 0;
    if (archive != nullptr) {
      saved_columns(*archive, size).send([&](const Csr& block) {
        for (NodeId begin = 0, end = 0; begin < block.size(); begin = end) {
          const int owner = owners.owner_of((first + begin) / kLanes);
          end = std::min<std::size_t>(block.size(), owners.end(owner) * kLanes - first);
          pack_columns(block, begin, end, hands[owner]);
        }
        first += block.size();
        ranks.any(true);
        deal();
      });
    }
    while (ranks.any(false)) deal();
  };
  return {size, send};
}

class SpreadRun {
 public:
  SpreadRun(const Ranks& ranks, NodeId size, const gpu::Gpus& gpus, const Options& options, const Context& context)
      : ranks_(ranks), size_(size), gpus_(gpus), options_(options), context_(context), pruning_(pruning_for(options)) {
    pruning_.faint_mass = faint_mass_for(pruning_, options.inflation);
  }

  bool resume(const Checkpoint& checkpoint, Csr& lists) {
    const auto start_from = [&](Archive* archive) {
      lists = Csr();
      clustering_.iterations = static_cast<int>(ranks_.sum(clustering_.iterations));
      clustering_.converged = ranks_.any(clustering_.converged);
      start(dealt_columns(ranks_, archive, size_));
    };
    const bool is_loaded = checkpoint.load([&](Archive& archive) {
      archive(clustering_, order_);
      ranks_.any(true);
      start_from(&archive);
    });
    if (!is_loaded && ranks_.any(false)) start_from(nullptr);
    return flow_.has_value();
  }

  void begin(Csr lists) {
    refuse_hopeless_hub(lists);
    context_.progress("ordering");
    order_ = with_hubs_first(lists, locality_order(lists, ranks_, context_), ranks_);
    const Shares shares = PanelFlow::first_owners(size_, ranks_);
    if (ranks_.count() > 1) {
      std::vector<int> owners(size_);
      for (NodeId column = 0; column < size_; ++column) owners[order_[column]] = shares.owner_of(column / kLanes);
      lists = moved_lists({lists.offsets, lists.targets, lists.weights}, owners, ranks_);
    }
    const NodeRange own{static_cast<NodeId>(shares.begin(ranks_.rank()) * kLanes),
                        static_cast<NodeId>(shares.end(ranks_.rank()) * kLanes)};
    start({size_, [&](const ColumnSink& sink) {
             ranks_.together([&] { transition_matrix(lists, order_, context_, {}, own).send(sink); });
           }});
    if (!ranks_.is_first()) order_ = {};
  }

  Clustering finish(const Checkpoint& checkpoint) {
    PanelFlow& flow = flow_.value();
    while (!clustering_.converged && clustering_.iterations < options_.max_iterations.value_or(kMclIterationLimit)) {
      const FlowStep step = flow.expand_and_inflate(static_cast<float>(options_.inflation));
      record_step(step, clustering_, context_);
      flow.on_first([&] { save_flow_if_due(checkpoint, clustering_, order_, flow, step.entries); });
    }
    flow.rest();
    flow.on_first([&] { clustering_.clusters = attractor_clusters(flow.columns(), order_); });
    return std::move(clustering_);
  }

 private:
  // Pruning keeps ties, so each leaf of a hub with equal weights gets a column as long as the hub's. Otherwise the run
  // would fill every disk before it failed.
  void refuse_hopeless_hub(const Csr& lists) const {
    const Array<NodeId> degrees = spread_degrees(lists.offsets, ranks_);
    const std::uint64_t most_kept = std::max(pruning_.select, pruning_.recover);
    std::uint64_t entries = 0;
    for (NodeId node = 0; node < size_ && pruning_.recover > 0; ++node) {
      if (lists.degree(node) <= most_kept) continue;
      const float heaviest = heaviest_of(lists.weights_of(node));
      const auto leaves =
          std::ranges::count_if(lists.targets_of(node), [&](NodeId other) { return degrees[other] == 1; });
      entries += leaves * std::ranges::count(lists.weights_of(node), heaviest);
    }
    const std::uint64_t bytes = ranks_.sum(entries) * sizeof(float);
    if (bytes > ranks_.sum(memory_room() + spill_room())) throw SharedShortage();
  }

  void start(const ColumnStream& columns) {
    flow_.emplace(columns,
                  gpus_.empty()
                      ? cpu::make_panel_worker(size_, pruning_, cpu::supported_flow_kernels().front(), context_)
                      : gpu::make_lane_worker(gpus_, size_, pruning_, context_),
                  context_, ranks_);
  }

  const Ranks& ranks_;
  NodeId size_;
  const gpu::Gpus& gpus_;
  const Options& options_;
  const Context& context_;
  Pruning pruning_;
  std::vector<NodeId> order_;
  Clustering clustering_;
  std::optional<PanelFlow> flow_;
};

}  // namespace

Clustering distributed_mcl(const Ranks& ranks, Csr lists, const gpu::Gpus& gpus, const Options& options,
                           const Checkpoint& checkpoint, const Context& context) {
  SpreadRun run(ranks, lists.size(), gpus, options, context);
  if (!run.resume(checkpoint, lists)) run.begin(std::move(lists));
  return run.finish(checkpoint);
}

}  // namespace entrain::mpi
