#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "entrain/entrain.h"
#include "graph/partition.h"

namespace entrain {

// What a method returns.
struct Clustering {
  Partition clusters;  // largest first
  int iterations = 0;
  bool converged = false;

  std::vector<std::vector<NodeId>> coarser;  // Result::levels
  std::optional<double> balance;
  std::string choice;                               // why these settings
  std::vector<std::pair<NodeId, NodeId>> overlaps;  // on request: a node, and a further cluster that its flow reaches
  std::vector<std::uint8_t> outliers;
  Trace trace;
};

// Adds a point to a trace. Every point has the same names, in the same order.
inline void add_point(Trace& trace, std::initializer_list<std::pair<std::string_view, double>> point) {
  trace.series.resize(point.size());
  for (auto series = trace.series.begin(); const auto& [name, value] : point) {
    series->name = name;
    series++->values.push_back(value);
  }
}

}  // namespace entrain
