#pragma once

#include <memory>
#include <string>

#include "backend/flow_engine.h"
#include "backend/frequency_engine.h"
#include "backend/modularity_engine.h"
#include "backend/network_engine.h"
#include "backend/phase_engine.h"
#include "backend/regularised_engine.h"
#include "support/context.h"

namespace entrain {

// A place to compute, with one engine for each family of methods.
class Backend {
 public:
  virtual ~Backend() = default;

  virtual std::string name() const = 0;
  virtual std::string device() const = 0;

  // `flow` has columns that sum to 1 or are empty, in any order of rows. The context must outlive the engine.
  virtual std::unique_ptr<FlowEngine> flow_engine(const ColumnStream& flow, const Pruning& pruning,
                                                  const Context& context) = 0;

  // Starts from the matrix `flow`. Columns sum to 1, and `walk` must last until the engine's next level.
  virtual std::unique_ptr<RegularisedEngine> regularised_engine(const Csr& flow, const Csr& walk,
                                                                const Context& context) = 0;

  // These three need a graph with at least one node, which must outlive the engine.
  virtual std::unique_ptr<NetworkEngine> network_engine(const Csr& graph, const Context& context) = 0;
  virtual std::unique_ptr<PhaseEngine> phase_engine(const PhaseSystem& system, Array<Phases> phases,
                                                    const Context& context) = 0;
  virtual std::unique_ptr<FrequencyEngine> frequency_engine(const Csr& graph, Array<Oscillator> oscillators,
                                                            const Context& context) = 0;

  // The graph must outlive the engine.
  virtual std::unique_ptr<ModularityEngine> modularity_engine(const Csr& graph, Weighting weighting,
                                                              const Context& context) = 0;
};

}  // namespace entrain
