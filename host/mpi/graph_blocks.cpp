// The first rank reads the file with the usual readers and passes each batch of edges to the next rank in turn. Where
// an edge belongs is known only once the nodes are counted, so the ranks then sort the batches out among themselves.
#include "mpi/graph_blocks.h"

#include <algorithm>
#include <array>
#include <utility>

#include "graph/build.h"
#include "io/edge_sink.h"
#include "io/read_graph.h"
#include "mpi/room.h"

namespace entrain::mpi {
namespace {

class Dealer final : public EdgeSink {
 public:
  Dealer(const Ranks& ranks, EdgeBatches& own) : ranks_(ranks), own_(own) {}

  void take(std::span<const Edge> edges) override {
    constexpr std::size_t kBatchEdges = 1 << 14;
    for (const Edge& edge : edges) {
      pending_.push_back(edge);
      if (pending_.size() == kBatchEdges) deal();
    }
  }

  void drop_first_nodes(NodeId count) override { dropped_nodes_ += count; }
  NodeId dropped_nodes() const { return dropped_nodes_; }

  // An empty batch tells a rank that no more will come.
  void close() {
    if (!pending_.empty()) deal();
    for (int rank = 1; rank < ranks_.count(); ++rank) ranks_.send({}, rank);
  }

 private:
  void deal() {
    turn_ == 0 ? own_.push_back(pending_) : ranks_.send(pending_, turn_);
    turn_ = (turn_ + 1) % ranks_.count();
    pending_.clear();
  }

  const Ranks& ranks_;
  EdgeBatches& own_;
  EdgeBatch pending_;
  int turn_ = 0;
  NodeId dropped_nodes_ = 0;
};

struct DealtGraph {
  EdgeBatches batches;
  GraphData description;
  NodeId nodes = 0;
  NodeId first_node = 0;  // what the batches call it
  Direction direction = Direction::undirected;
};

DealtGraph deal_file(const Ranks& ranks, const std::string& path, const Options& options, const Context& context) {
  DealtGraph graph;
  while (!ranks.is_first()) {
    EdgeBatch batch = ranks.receive(0);
    if (batch.empty()) break;
    graph.batches.push_back(std::move(batch));
  }
  Dealer dealer(ranks, graph.batches);
  ranks.on_first([&] {
    try {
      graph.description = read_graph_data(path, options, context, &dealer);
    } catch (...) {
      dealer.close();
      throw;
    }
    dealer.close();
  });
  std::array<NodeId, 3> facts{graph.description.names.size(), dealer.dropped_nodes(),
                              graph.description.origin.directed ? 1U : 0U};
  ranks.broadcast(std::span<NodeId>(facts), 0);
  graph.nodes = facts[0];
  graph.first_node = facts[1];
  if (facts[2] == 1) graph.direction = Direction::directed;
  return graph;
}

// A block is built as a graph of its own, whose nodes are its columns and then its rows. So repeats and direction
// follow the rules of any other graph; and the edges still come in the order of the file.
EdgeBatches own_edges(const Grid& grid, const Layout& layout, DealtGraph& graph) {
  const NodeId first_row = layout.part_size();
  EdgeBatches own;
  graph.batches.resize(grid.all.reduced<std::uint64_t>(graph.batches.size(), MPI_MAX));
  for (EdgeBatch& batch : graph.batches) {
    Parcels parcels(grid.all.count());
    for (const Edge& edge : std::exchange(batch, {})) {
      if (edge.source == edge.target) continue;
      const NodeId from = edge.source - graph.first_node;
      const NodeId to = edge.target - graph.first_node;
      parcels[grid.rank_at(layout.part_of(to), layout.part_of(from))].push_back(
          {layout.place_of(from), first_row + layout.place_of(to), edge.weight});
      parcels[grid.rank_at(layout.part_of(from), layout.part_of(to))].push_back(
          {first_row + layout.place_of(from), layout.place_of(to), edge.weight});
    }
    EdgeBatch& joined = own.emplace_back();
    for (const std::vector<Edge>& parcel : grid.all.exchange(std::move(parcels))) {
      joined.insert(joined.end(), parcel.begin(), parcel.end());
    }
    joined.shrink_to_fit();
  }
  return own;
}

Block block_of(const Csr& columns_then_rows, NodeId width) {
  std::vector<NodeId> lengths(width);
  for (NodeId column = 0; column < width; ++column) lengths[column] = columns_then_rows.degree(column);
  Block block(width, lengths);
  std::vector<NodeId> rows;
  for (NodeId column = 0; column < width; ++column) {
    rows.clear();
    for (const NodeId row : columns_then_rows.targets_of(column)) rows.push_back(row - width);
    block.set_column(column, rows, columns_then_rows.weights_of(column));
  }
  return block;
}

}  // namespace

SpreadGraph read_spread_graph(const Grid& grid, const std::string& path, const Options& options,
                              const Context& context) {
  constexpr std::uint64_t kBuildingBytesPerEntry = 32;
  DealtGraph dealt = deal_file(grid.all, path, options, context);
  const Layout layout{dealt.nodes, static_cast<NodeId>(grid.side())};
  std::uint64_t entries = 0;
  for (const EdgeBatch& batch : dealt.batches) entries += 2 * batch.size();
  require_room(grid, "sorting the edges", entries * kBuildingBytesPerEntry, entries);

  EdgeBatches edges = own_edges(grid, layout, dealt);
  SpreadGraph graph{layout, Block(0, {}), 0, std::move(dealt.description)};
  grid.all.together([&] {
    try {
      const BuiltAdjacency built = build_adjacency(2 * layout.part_size(), std::move(edges), dealt.direction, context,
                                                   repeats_named(options.repeats));
      graph.block = block_of(built.adjacency, layout.part_size());
    } catch (const InputError& error) {
      throw InputError(path + ": " + error.what());
    }
  });
  graph.edges = grid.all.reduced(graph.block.entries(), MPI_SUM) / 2;
  return graph;
}

void gather_entries(const Grid& grid, const SpreadGraph& graph, const std::function<void(const Edge&)>& visit) {
  constexpr std::uint64_t kEdgesAtATime = 1 << 16;
  const Layout& layout = graph.layout;
  const std::uint64_t places_at_a_time = 1 + kEdgesAtATime * layout.part_size() / (graph.edges + 1);
  for (NodeId place = 0; place < layout.part_size();) {
    Parcels parcels(grid.all.count());
    for (const NodeId end = std::min<std::uint64_t>(layout.part_size(), place + places_at_a_time); place < end;
         ++place) {
      graph.block.for_each(place, [&](NodeId row, float weight) {
        parcels.front().push_back({layout.node_at(grid.column(), place), layout.node_at(grid.row(), row), weight});
      });
    }
    std::vector<Edge> entries;
    for (const std::vector<Edge>& parcel : grid.all.exchange(std::move(parcels))) {
      entries.insert(entries.end(), parcel.begin(), parcel.end());
    }
    std::ranges::sort(entries, {}, [](const Edge& entry) { return std::pair(entry.source, entry.target); });
    std::ranges::for_each(entries, visit);
  }
}

}  // namespace entrain::mpi
