#include "job/methods.h"

#include <algorithm>

#include "flow/mcl.h"
#include "flow/mlr_mcl.h"
#include "merge/flow_merge.h"
#include "support/text.h"
#include "sync/sync.h"

namespace entrain {
namespace {

// For a method whose runs share no work.
template <auto method>
PreparedRun unprepared(const GraphData& graph, const Options& options, Backend& backend, const Context& context) {
  return [&](const RunRequest& request, const Checkpoint& checkpoint) {
    Options requested = options;
    requested.resolution = request.resolution;
    return method(graph, requested, backend, checkpoint, context);
  };
}

bool has_former_settings(const Options& options) {
  return options.inflation != Options().inflation || options.depth || options.balance || options.preset == "paper";
}

}  // namespace

std::span<const Method> method_table() {
  // On a GPU, a contraction holds a level, a table of its links and the next level.
  constexpr Footprint kContraction{192, 44};
  constexpr Footprint kNoContraction{192, 0};
  constexpr MemoryModel kFrequencyMemory{{380, 36, 12}, {576, 44}};  // 512 are the searches of exact betweenness
  constexpr TimeModel kFrequencyTime{3e-6, 0.06, 20};
  static const std::vector<Method> kTable{
      {.name = "flow-merge",
       .title = "Flow-merge",
       .purpose = "Good clusters of any graph with no settings, or a set number of them. The quickest.",
       .options = {"resolution", "clusters"},
       .memory = {{110, 18, 16}, {128, 56}},
       .time = {1e-7, 0.15, 20},
       .prepare = prepared_flow_merge},
      {.name = "mlrmcl",
       .title = "MLR-MCL",
       .purpose = "Small, tight groups, such as protein complexes.",
       .options = {"inflation", "balance", "depth"},
       .memory = {{400, 26, 12}, kNoContraction, FlowMatrix::regularised},
       .time = {6e-7, 0.2, 20},
       .prepare = prepared_mlr_mcl},
      {.name = "mcl",
       .title = "MCL",
       .purpose = "The clusters that the mcl program gives, as for protein families.",
       .options = {"inflation", "scheme", "cutoff", "select", "recover", "recover_percent"},
       .memory = {{110, 12, 12}, kContraction, FlowMatrix::markov},
       .time = {3e-7, 0.2, 20},
       .prepare = prepared_mcl},
      {.name = "rmcl",
       .title = "R-MCL",
       .purpose = "Small, tight groups, as mlrmcl finds them, but without coarsening the graph.",
       .options = {"inflation", "balance"},
       .memory = {{250, 26, 12}, kNoContraction, FlowMatrix::regularised},
       .time = {6e-7, 0.15, 20},
       .prepare = prepared_mlr_mcl},
      {.name = "rsgc",
       .title = "RSGC",
       .purpose = "Clusters, and also the outliers that belong to none.",
       .options = {"outliers", "resolution", "polish"},
       .memory = {{330, 36, 12}, {320, 44}},
       .time = {4e-7, 0.15, 20},
       .prepare = unprepared<rsgc>},
      {.name = "ocr",
       .title = "OCR",
       .purpose = "To watch clusters part as the bridges between them weaken. Slower.",
       .options = {"resolution", "polish", "runs"},
       .memory = kFrequencyMemory,
       .time = kFrequencyTime,
       .prepare = unprepared<ocr>},
      {.name = "ocr-hk",
       .title = "OCR-HK",
       .purpose = "As ocr, with frequencies that draw together. Slower.",
       .options = {"resolution", "polish", "runs"},
       .memory = kFrequencyMemory,
       .time = kFrequencyTime,
       .prepare = unprepared<ocr>},
  };
  return kTable;
}

const Method& method_of(const Options& options) {
  if (options.method.empty() && !has_former_settings(options)) return method_table().front();
  const std::string name = options.method.empty() ? std::string(kFormerDefault) : lower_case(options.method);
  const auto found = std::ranges::find(method_table(), name, &Method::name);
  if (found == method_table().end()) throw InputError("no method is named " + in_quotes(options.method));
  return *found;
}

}  // namespace entrain
