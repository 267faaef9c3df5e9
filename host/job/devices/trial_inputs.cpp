#include "job/devices/trial_inputs.h"

#include <cmath>
#include <map>
#include <vector>

#include "support/hash.h"

namespace entrain {
namespace {

class TrialDraws {
 public:
  NodeId below(NodeId bound) { return static_cast<NodeId>(mix_bits(++count_) % bound); }
  float weight(float doublings) { return std::exp2(doublings * centred_uniform(++count_)); }

 private:
  std::uint64_t count_ = 0;
};

}  // namespace

Graph planted_trial_graph(NodeId nodes) {
  constexpr NodeId kGroup = 50;
  constexpr int kEdgesInside = 12;
  constexpr int kHubEdges = 150;
  TrialDraws draws;
  std::vector<Edge> edges;
  for (NodeId node = 0; node < nodes; ++node) {
    for (int edge = 0; edge < kEdgesInside; ++edge) {
      edges.push_back({node, node / kGroup * kGroup + draws.below(kGroup), draws.weight(1)});
    }
    if (node % 4 == 0) edges.push_back({node, draws.below(nodes), draws.weight(1) / 4});
  }
  for (int edge = 0; edge < kHubEdges; ++edge) edges.push_back({0, draws.below(nodes), draws.weight(1) / 32});
  return {nodes, edges};
}

Csr matrix_of_every_kind() {
  constexpr NodeId kSize = 64'000;
  constexpr NodeId kDense = 192;      // columns that flow to each other, and so share their sources
  constexpr NodeId kScattered = 64;   // columns that flow anywhere
  constexpr NodeId kGathering = 64;   // columns that flow to ever more of those
  constexpr NodeId kShort = 256;      // columns of a few flows, near and far
  constexpr NodeId kTiedRows = 9000;  // of one column
  TrialDraws draws;
  Csr matrix;
  const auto add_columns = [&](NodeId count, const auto& entries_of, NodeId first_row, NodeId rows) {
    for (NodeId at = 0; at < count; ++at) {
      std::map<NodeId, float> column;
      for (NodeId entry = entries_of(at); entry > 0; --entry) column[first_row + draws.below(rows)] = draws.weight(16);
      double total = 0;
      for (const auto& [row, value] : column) total += value;
      for (const auto& [row, value] : column) matrix.append(row, static_cast<float>(value / total));
      matrix.close_list();
    }
  };
  const auto always = [](NodeId entries) { return [entries](NodeId /*at*/) { return entries; }; };
  const auto ever_more = [](NodeId at) { return 1 + at; };
  add_columns(kDense, always(2 * kDense), 0, kDense);
  add_columns(kScattered, always(1200), 0, kSize);
  add_columns(kGathering, ever_more, kDense, kScattered);
  add_columns(kShort, always(8), matrix.size(), kShort);
  add_columns(kShort, always(8), 0, kSize);
  for (NodeId row = kSize - kTiedRows; row < kSize; ++row) matrix.append(row, 1.0F / kTiedRows);
  matrix.close_list();
  while (matrix.size() < kSize) {
    matrix.append(matrix.size(), 1);
    matrix.close_list();
  }
  return matrix;
}

}  // namespace entrain
