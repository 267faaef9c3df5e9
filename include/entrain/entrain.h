// Entrain's public API. Include this header and link entrain::entrain.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "entrain/error.h"
#include "entrain/graph.h"
#include "entrain/options.h"
#include "entrain/scores.h"

namespace entrain {

// The course of a run, for plotting. docs/formats.md lists each method's series.
struct Trace {
  struct Series {
    std::string name;
    std::vector<double> values;  // one for each point of the run
  };
  std::vector<Series> series;
  // The phases or frequencies of the same few nodes at each point, from the first point on.
  std::string sampled;
  std::vector<std::vector<float>> samples;
};

struct Result {
  // Each node's cluster. Clusters count from 0, largest first; equal sizes go by their first node.
  std::vector<std::uint32_t> labels;
  std::uint32_t clusters = 0;
  int iterations = 0;
  bool converged = false;

  // Labels like those above for each level, finest first. Flow-merge's are nested, from its pieces up to the clusters
  // themselves; MLR-MCL's are from its coarser graphs.
  std::vector<std::vector<std::uint32_t>> levels;
  // The settings that were used.
  std::optional<double> balance;
  std::string choice;

  std::string backend;
  std::string device;
  std::string backend_reason;

  // RSGC: 1 for each node that is an outlier. Empty for the other methods.
  std::vector<std::uint8_t> outliers;
  Trace trace;
};

Result cluster(const Graph& graph, const Options& options = {}, const Observer& observer = {});

std::string_view version();

}  // namespace entrain
