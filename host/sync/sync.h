// The oscillator methods. docs/synchronisation.md gives the reason for each rule.
#pragma once

#include "backend/backend.h"
#include "graph/graph_data.h"
#include "graph/reweight.h"
#include "merge/moves.h"
#include "method/stored.h"

namespace entrain {

Clustering rsgc(const GraphData& graph, const Options& options, Backend& backend, const Checkpoint& checkpoint,
                const Context& context);

// Also OCR-HK.
Clustering ocr(const GraphData& graph, const Options& options, Backend& backend, const Checkpoint& checkpoint,
               const Context& context);

inline bool wants_polish(const Options& options) {
  return options.polish == "auto" ? options.preset != "paper" : options.polish == "yes";
}

// In a large graph one stray edge makes two true clusters worth more together, so the scalable forms ask for more.
inline ModularityGoal goal_for(const Options& options) {
  return {options.resolution.value_or(1), options.preset == "paper" ? 0 : 0.01};
}

}  // namespace entrain
