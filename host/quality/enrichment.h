#pragma once

#include <cstdint>

#include "quality/overlaps.h"

namespace entrain {

struct EnrichedTerm {
  Overlap overlap;
  NodeId annotated_in_cluster;
  double log_p;  // natural logarithms, which outlast a double's range
  double log_q;
};

struct Enrichment {
  NodeId population = 0;
  NodeId tested_clusters = 0;
  std::uint64_t tests = 0;
  std::vector<EnrichedTerm> results;  // by ascending p; a term that a cluster lacks has p = 1 and is left out
};

// A one-sided hypergeometric test of every term in every cluster with two annotated nodes or more, among the annotated
// nodes, with Benjamini and Hochberg's correction over all of those tests.
Enrichment enrichment_of(const Groups& terms, const Partition& clusters);

}  // namespace entrain
