// One graph at several inflations or resolutions, and the rule that prefers one. docs/inflation.md has the evidence for
// the rule.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "entrain/entrain.h"
#include "job/options/job.h"

namespace entrain {

struct SweepRow {
  double value = 0;
  NodeId clusters = 0;
  NodeId largest = 0;
  NodeId singletons = 0;
  double modularity = 0;
  double bits = 0;                  // the map equation's
  std::optional<double> agreement;  // AMI with the row before
  int iterations = 0;
  bool converged = false;
};

struct Sweep {
  std::string_view option;
  std::vector<SweepRow> rows;  // by rising value
  bool automatic = false;
  std::size_t preferred = 0;
  std::string reason;
};

struct SweepResults {
  Sweep sweep;
  std::vector<Result> results;  // one for each row
};

// For a checked job that has a list or "auto". Each result is the one that cluster() gives at that value.
SweepResults sweep_scale(const GraphData& graph, const Job& job, bool wants_levels, const Observer& observer);

// The rows in columns, and the reason for the preferred one.
std::string sweep_table(const Sweep& sweep);

}  // namespace entrain
