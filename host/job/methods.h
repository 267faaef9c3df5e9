// Every method, once. The choices of --method, which options each takes, the memory estimates and the report's title
// all follow from this table.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "method/prepared_run.h"

namespace entrain {

// Bytes for each node and for each arc.
struct Footprint {
  double node;
  double arc;
  double node_and_thread = 0;
};

// Columns of flow take memory that no footprint can give.
enum class FlowMatrix { none, regularised, markov };

struct MemoryModel {
  Footprint host;  // beside the graph's own
  Footprint device;
  FlowMatrix flow = FlowMatrix::none;
};

// For the choice between the CPU and a GPU. MCL's products come on top.
struct TimeModel {
  double seconds_per_arc;  // on one thread, with a node as four arcs
  double host_share;       // of that, which a GPU leaves to the host
  double cores_in_a_gpu;   // for the rest; low in the range of the projections
};

struct Method {
  std::string_view name;
  std::string_view title;
  std::string_view purpose;
  std::vector<std::string_view> options;  // of those that not every method takes
  MemoryModel memory;
  TimeModel time;
  PreparedRun (*prepare)(const GraphData&, const Options&, Backend&, const Context&);
};

// The default comes first.
std::span<const Method> method_table();

// Release 0.1.0's default. A call that names no method but gives one of its settings still gets it.
inline constexpr std::string_view kFormerDefault = "mlrmcl";

// The one that checked options name, in any letter case, or else imply.
const Method& method_of(const Options& options);

}  // namespace entrain
