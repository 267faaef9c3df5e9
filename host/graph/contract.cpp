#include "graph/contract.h"

#include <algorithm>

#include "support/parallel.h"
#include "support/sparse_sums.h"

namespace entrain {

Csr contract(const Csr& graph, const Partition& groups, double scale, const Context& context) {
  constexpr std::size_t kGrain = 256;
  const Members members(groups);
  Csr coarse;
  coarse.offsets.resize(std::size_t{groups.count} + 1);
  std::vector<Csr> pieces(groups.count / kGrain + 1);
  PerWorker<SparseSums<double>> all_sums(context);
  parallel_pieces(context, groups.count, kGrain, [&](std::size_t begin, std::size_t end, int worker) {
    auto& sums = all_sums.get(worker, groups.count);
    for (std::size_t group = begin; group < end; ++group) {
      for (const NodeId node : members[group]) {
        graph.for_each(node, [&](NodeId target, float weight) { sums.add(groups.labels[target], weight); });
      }
      coarse.offsets[group + 1] = sums.count();
      sums.drain(
          [&](NodeId other, double sum) { pieces[begin / kGrain].append(other, static_cast<float>(sum * scale)); });
    }
  });
  coarse.allocate_from_lengths();
  parallel_for(context, pieces.size(), 16, [&](std::size_t piece) {
    const std::uint64_t start = coarse.offsets[piece * kGrain];
    std::ranges::copy(pieces[piece].targets, coarse.targets.data() + start);
    std::ranges::copy(pieces[piece].weights, coarse.weights.data() + start);
  });
  return coarse;
}

}  // namespace entrain
