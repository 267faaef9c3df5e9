// One graph at several inflations, and the rule that prefers one. docs/inflation.md has the evidence for the rule.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "entrain/entrain.h"

namespace entrain {

inline constexpr std::string_view kAutomaticInflation = "auto";
inline constexpr std::size_t kMostInflations = 50;

struct SweepRow {
  double inflation = 0;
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
  std::vector<SweepRow> rows;  // by rising inflation
  bool automatic = false;
  std::size_t preferred = 0;
  std::string reason;
};

struct SweepResults {
  Sweep sweep;
  std::vector<Result> results;  // one for each row
};

// The values of a Job::sweep that has been checked: rising, and without repeats.
std::vector<double> inflations_of(std::string_view sweep);

// Like cluster(), for "auto" or values such as "1.4,2,4" in place of options.inflation. Each result is the one that
// cluster() gives at that inflation.
SweepResults sweep_inflation(const Graph& graph, const Options& options, std::string_view sweep,
                             const Observer& observer = {});

// The rows in columns, and the reason for the preferred one.
std::string sweep_table(const Sweep& sweep);

}  // namespace entrain
