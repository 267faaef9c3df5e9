#include "stand_in/graph_functions.h"

#include <cmath>
#include <functional>
#include <vector>

#include "graph/partition.h"
#include "stand_in/transform.h"
#include "support/parallel.h"

namespace entrain::stand_in {
namespace {

constexpr std::size_t kGrain = 1024;

std::span<float> list_of(Csr& matrix, std::size_t node) {
  return {matrix.weights.data() + matrix.offsets[node], matrix.degree(node)};
}

// The heaviest entry that is not among the first `count`, or else minus infinity.
float first_to_go(std::span<const float> list, std::size_t count, std::vector<float>& present) {
  present.clear();
  std::ranges::copy_if(list, std::back_inserter(present), [](float weight) { return weight != 0; });
  if (present.size() <= count) return -HUGE_VALF;
  std::ranges::nth_element(present, present.begin() + static_cast<std::ptrdiff_t>(count), std::greater());
  return present[count];
}

}  // namespace

void combine_arcs(Csr& matrix, double (*combine)(double own, double back), const Context& context) {
  Array<float> combined(matrix.entries());
  parallel_for(context, matrix.size(), kGrain, [&](std::size_t node) {
    for (std::uint64_t arc = matrix.offsets[node]; arc < matrix.offsets[node + 1]; ++arc) {
      combined[arc] = within_float(combine(matrix.weights[arc], matrix.weights[matrix.arc(matrix.targets[arc], node)]));
    }
  });
  matrix.weights.swap(combined);
}

void keep_heaviest(Csr& matrix, std::size_t count, const Context& context) {
  PerWorker<std::vector<float>> scratch(context);
  parallel_pieces(context, matrix.size(), kGrain, [&](std::size_t begin, std::size_t end, int worker) {
    for (std::size_t node = begin; node < end; ++node) {
      const float border = first_to_go(list_of(matrix, node), count, scratch.get(worker));
      std::ranges::replace_if(
          list_of(matrix, node), [&](float weight) { return weight <= border; }, 0.0F);
    }
  });
}

void cap_neighbours(Csr& matrix, std::size_t count) {
  std::vector<std::size_t> degrees;
  for (NodeId node = 0; node < matrix.size(); ++node) {
    degrees.push_back(matrix.degree(node) - std::ranges::count(matrix.weights_of(node), 0.0F));
  }
  std::vector<NodeId> nodes = all_nodes(matrix.size());
  std::ranges::stable_sort(nodes, std::greater(), [&](NodeId node) { return degrees[node]; });
  std::vector<float> scratch;
  for (const NodeId node : nodes) {
    const float border = first_to_go(list_of(matrix, node), count, scratch);
    for (std::uint64_t arc = matrix.offsets[node]; arc < matrix.offsets[node + 1]; ++arc) {
      if (matrix.weights[arc] == 0 || matrix.weights[arc] > border) continue;
      matrix.weights[arc] = matrix.weights[matrix.arc(matrix.targets[arc], node)] = 0;
    }
  }
}

void scale_loops(Csr& matrix, double factor) {
  for (NodeId node = 0; node < matrix.size(); ++node) {
    float& loop = matrix.weights[matrix.arc(node, node)];
    loop = within_float(loop * factor);
  }
}

void set_loops_to_heaviest(Csr& matrix) {
  scale_loops(matrix, 0);
  for (NodeId node = 0; node < matrix.size(); ++node) {
    const float heaviest = heaviest_of(matrix.weights_of(node));
    matrix.weights[matrix.arc(node, node)] = heaviest > 0 ? heaviest : 1;
  }
}

void inflate(Csr& matrix, double power, const Context& context) {
  parallel_for(context, matrix.size(), kGrain, [&](std::size_t node) {
    const std::span<float> list = list_of(matrix, node);
    const double heaviest = heaviest_of(list);
    if (heaviest == 0) return;
    double total = 0;
    for (float& weight : list)
      total += weight = weight == 0 ? 0 : static_cast<float>(std::pow(weight / heaviest, power));
    for (float& weight : list) weight = static_cast<float>(weight / total);
  });
}

}  // namespace entrain::stand_in
