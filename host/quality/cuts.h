// Scores that need only the graph and the clusters.
#pragma once

#include "entrain/scores.h"
#include "graph/csr.h"
#include "graph/partition.h"

namespace entrain {

CutScores cut_scores(const Csr& graph, const Partition& clusters);

}  // namespace entrain
