#include "quality/enrichment.h"

#include <algorithm>
#include <cmath>

#include "quality/hypergeometric.h"

namespace entrain {

Enrichment enrichment_of(const Groups& terms, const Partition& clusters) {
  Enrichment enrichment;
  std::vector<bool> annotated(clusters.labels.size());
  std::vector<NodeId> annotated_in(clusters.count);
  for (const auto& nodes : terms) {
    for (const NodeId node : nodes) {
      if (annotated[node]) continue;
      annotated[node] = true;
      ++enrichment.population;
      enrichment.tested_clusters += static_cast<NodeId>(++annotated_in[clusters.labels[node]] == 2);
    }
  }
  enrichment.tests = std::uint64_t{enrichment.tested_clusters} * terms.size();

  std::vector<EnrichedTerm>& results = enrichment.results;
  for (const Overlap& overlap : overlaps_of(terms, terms.size(), clusters)) {
    const NodeId drawn = annotated_in[overlap.cluster];
    if (drawn < 2) continue;
    const Hypergeometric chance{static_cast<double>(enrichment.population),
                                static_cast<double>(terms[overlap.group].size()), static_cast<double>(drawn)};
    results.push_back({overlap, drawn, chance.log_chance_of_at_least(overlap.nodes), 0});
  }
  std::ranges::stable_sort(results, {}, &EnrichedTerm::log_p);
  double log_q = 0;
  for (std::size_t rank = results.size(); rank > 0; --rank) {
    const double log_correction = std::log(static_cast<double>(enrichment.tests) / static_cast<double>(rank));
    results[rank - 1].log_q = log_q = std::min(log_q, results[rank - 1].log_p + log_correction);
  }
  return enrichment;
}

}  // namespace entrain
