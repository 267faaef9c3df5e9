#include "io/graph_builder.h"

#include <fmt/core.h>

#include <utility>

#include "io/limits.h"
#include "support/parallel.h"

namespace entrain {

GraphBuilder::GraphBuilder(const TextSource& source, const Options& options, const Context& context)
    : source_(source),
      options_(options),
      context_(context),
      sink_(source.edge_sink()),
      weights_(source, options),
      directed_(options.direction == "directed") {}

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

  const Direction direction = directed_ ? Direction::directed : Direction::undirected;
  BuiltAdjacency built;
  try {
    built = build_adjacency(names.size(), std::move(batches_), direction, context_, repeats_named(options_.repeats));
  } catch (const InputError& error) {
    source_.fail(0, error.what());
  }
  origin_.loops = built.loops;
  origin_.repeats = built.repeats;
  warn_of_distances(built.adjacency);
  return {std::move(built.adjacency), std::move(names), {}, std::move(origin_)};
}

// By their name, or because each node is 0 from itself and not from the others.
void GraphBuilder::warn_of_distances(const Csr& graph) const {
  constexpr NodeId kFewestNodes = 8;
  if (!origin_.weighted || !origin_.transform.empty() || weights_.reads_as_mcl()) return;
  const std::string name = lower_case(origin_.weight_column);
  const bool is_named = name.ends_with("dist") || name.find("distance") != std::string::npos ||
                        name.find("dissimilarity") != std::string::npos;
  const std::uint64_t nodes = graph.size();
  const bool is_full_matrix =
      origin_.format == "matrix" && origin_.loops == 0 && graph.entries() >= nodes * (nodes - 1) / 10 * 9;
  const bool has_zero_loops = origin_.loops >= nodes / 10 * 9 && weights_.zeros() >= origin_.loops &&
                              origin_.loops > 0 && weights_.zeros() <= origin_.loops + graph.entries() / 4;
  if (!is_named && (nodes < kFewestNodes || !(is_full_matrix || has_zero_loops))) return;
  context_.warn(source_.located(0,
                                "the weights look like distances, but larger counts as more alike; if they are, turn "
                                "them into similarities, or keep only the near pairs and add --weight-column none"));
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
