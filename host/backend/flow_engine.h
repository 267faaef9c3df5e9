// The arithmetic of the flow methods. An engine keeps the flow matrix wherever it works best.
#pragma once

#include <cstdint>
#include <functional>

#include "graph/column_stream.h"

namespace entrain {

// mcl's rule for thinning a column of the product. "The k largest" always includes every tie with the k-th.
//   1. Keep the entries of at least `cutoff`.
//   2. If they are fewer than `recover` and hold less than `recover_mass`, keep the `recover` largest instead.
//   3. Otherwise keep their `select` largest; and if those are too few and too light in the same way, their `recover`
//      largest instead.
// A column that is left empty flows wholly to its own node.
struct Pruning {
  float cutoff = 1e-4F;
  std::uint32_t select = 1100;  // 0 for no limit
  std::uint32_t recover = 1400;
  float recover_mass = 0.9F;
  // A column's smallest entries, up to this sum, are "faint", and an engine may leave out any product of two faint
  // ones. That takes at most its square from the sum of a column of the product.
  float faint_mass = 4e-4F;
};

struct FlowStep {
  float chaos = 0;  // the largest of the columns': (max - sum of squares) x entries, after pruning
  std::uint64_t entries = 0;
};

class FlowEngine {
 public:
  virtual ~FlowEngine() = default;

  // M becomes M x M, with each column pruned, raised to the power `inflation` and scaled to sum to 1.
  virtual FlowStep expand_and_inflate(float inflation) = 0;

  // Valid until the next step. An engine of the same kind that starts from these goes on exactly as this one does.
  virtual ColumnStream columns() = 0;

  // An engine may call this during a step, on the caller's thread, with the share of the step that is done.
  std::function<void(double share)> on_progress;

  Csr matrix() { return columns().whole(); }
};

}  // namespace entrain
