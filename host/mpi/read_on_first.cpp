#include <utility>

#include "io/edge_sink.h"
#include "io/read_graph.h"
#include "mpi/dealt_edges.h"

namespace entrain::mpi {
namespace {

// The first rank is its sink, and the others wait for what that deals.
class Dealer final : public EdgeSink {
 public:
  Dealer(const Ranks& ranks, EdgeBatches& own) : ranks_(ranks), own_(own), hands_(ranks.count()) {}

  void take(std::span<const Edge> edges) override {
    constexpr std::size_t kBatchEdges = 1 << 16;
    for (const Edge& edge : edges) {
      hands_[turn_].push_back(edge);
      if (hands_[turn_].size() == kBatchEdges && ++turn_ == hands_.size()) deal();
    }
  }

  void drop_first_nodes(NodeId count) override { dropped_nodes += count; }

  void deal() {
    Parcels parcels = Parcels::of(hands_);
    ranks_.any(true);
    receive(std::move(parcels));
    for (EdgeBatch& hand : hands_) hand.clear();
    turn_ = 0;
  }

  void receive(Parcels parcels) {
    parcels = ranks_.exchange(std::move(parcels));
    ranks_.together([&] { own_.emplace_back(parcels.as<Edge>(0).begin(), parcels.as<Edge>(0).end()); });
  }

  NodeId dropped_nodes = 0;

 private:
  const Ranks& ranks_;
  EdgeBatches& own_;
  EdgeBatches hands_;
  std::size_t turn_ = 0;
};

}  // namespace

DealtEdges read_on_first(const Ranks& ranks, const std::string& path, const Options& options, const Context& context) {
  DealtEdges dealt;
  Dealer dealer(ranks, dealt.batches);
  std::exception_ptr failure;
  try {
    if (ranks.is_first()) {
      dealt.description = read_graph_data(path, options, context, &dealer);
      dealer.deal();
    }
  } catch (const SharedShortage&) {
    throw;
  } catch (...) {
    failure = std::current_exception();
  }
  while (ranks.any(false)) dealer.receive(Parcels(std::vector<std::uint64_t>(ranks.count())));
  ranks.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
  const auto dropped = static_cast<NodeId>(ranks.sum(dealer.dropped_nodes));
  for (EdgeBatch& batch : dealt.batches) {
    for (Edge& edge : batch) edge = {edge.source - dropped, edge.target - dropped, edge.weight};
  }
  return dealt;
}

}  // namespace entrain::mpi
