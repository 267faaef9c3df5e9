#include "io/graph_builder.h"

#include <fmt/format.h>

#include <utility>

#include "graph/distance_weights.h"
#include "io/limits.h"
#include "support/parallel.h"

namespace entrain {

GraphBuilder::GraphBuilder(const TextSource& source, const Options& options, const Context& context)
    : source_(source),
      options_(options),
      context_(context),
      sink_(source.edge_sink()),
      weights_(source, options),
      directed_(options.direction == "directed") {
  if (sink_ != nullptr && weights_.leaves_distances())
    source.fail(0, "distances that no process holds whole need a cut; give --max-distance");
}

NodeId GraphBuilder::checked_node_count(std::uint64_t declared, std::uint64_t line) const {
  constexpr std::uint64_t kBytesPerNode = 100;
  if (declared == 0) source_.fail(line, "the graph is empty: it has no nodes; check the step that wrote it");
  if (declared > kMostDeclaredNodes) {
    source_.fail(line, "the header declares more than the limit of " + counted(kMostDeclaredNodes, "node"));
  }
  if (declared > 1'000'000 && declared * kBytesPerNode > available_memory_bytes()) {
    throw ResourceError(source_.located(line, counted(declared, "node") + " don't fit in the free memory"));
  }
  return static_cast<NodeId>(declared);
}

void GraphBuilder::add_batch(std::span<const Edge> edges) {
  if (sink_ != nullptr) return sink_->take(edges);
  batches_.emplace_back(edges.begin(), edges.end());
}

void GraphBuilder::drop_first_nodes(NodeId count) {
  if (sink_ != nullptr) return sink_->drop_first_nodes(count);
  parallel_for(context_, batches_.size(), 16, [&](std::size_t batch) {
    for (Edge& edge : batches_[batch]) edge = {edge.source - count, edge.target - count, edge.weight};
  });
}

GraphData GraphBuilder::finish(Names names) && {
  if (names.size() == 0) source_.fail(0, "the graph is empty: it has no nodes; check the step that wrote it");
  weights_.finish(origin_, context_);
  if (!origin_.weighted) origin_.weight_column.clear();
  origin_.directed = directed_;
  if (has_one_way_) origin_.declared_direction = has_both_ways_ ? "mixed" : "directed";
  if (has_both_ways_ && !has_one_way_) origin_.declared_direction = "undirected";
  if (sink_ != nullptr) return {{}, std::move(names), {}, std::move(origin_)};

  if (weights_.leaves_distances()) origin_.below_min_weight = weigh_distances(batches_, names.size(), options_);
  const Direction direction = directed_ ? Direction::directed : Direction::undirected;
  BuiltAdjacency built;
  try {
    built = build_adjacency(names.size(), std::move(batches_), direction, context_, repeats_named(options_.repeats));
  } catch (const InputError& error) {
    source_.fail(0, error.what());
  }
  origin_.loops = built.loops;
  origin_.repeats = built.repeats;
  return {std::move(built.adjacency), std::move(names), {}, std::move(origin_)};
}

Names numbered_from_one(NodeId count) {
  Names names;
  for (NodeId node = 0; node < count; ++node) names.push_back(std::to_string(node + 1));
  return names;
}

void fail_node_number(const TextSource& source, std::string_view word, NodeId count, std::uint64_t line) {
  source.fail(line, fmt::format("expected a node's number from 1 to {} but found {}; check it against the header",
                                count, in_quotes(word)));
}

}  // namespace entrain
