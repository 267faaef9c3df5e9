// Sweeps of modularity moves, for any method that holds a modularity engine.
#pragma once

#include <cstdint>

#include "backend/modularity_engine.h"
#include "support/hash.h"

namespace entrain {

// The keys that shuffle each sweep, drawn from a seed.
class Keys {
 public:
  explicit Keys(std::uint64_t seed) : state_(mix_bits(seed + 1)) {}

  std::uint64_t next() { return mix_bits(++state_); }

 private:
  std::uint64_t state_;
};

// Sweeps until no node moves, or `most_sweeps` are done. Calls after_sweep(moves) after each.
template <class AfterSweep>
void settle(ModularityEngine& engine, const ModularityGoal& goal, int most_sweeps, Keys& keys,
            const AfterSweep& after_sweep) {
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    const NodeId moves = engine.sweep(goal, keys.next());
    after_sweep(moves);
    if (moves == 0) return;
  }
}

inline void settle(ModularityEngine& engine, const ModularityGoal& goal, int most_sweeps, Keys& keys) {
  settle(engine, goal, most_sweeps, keys, [](NodeId /*moves*/) {});
}

// A few sweeps from the engine's groups, after which one that has come apart is split.
inline void polish(ModularityEngine& engine, const ModularityGoal& goal, std::uint64_t seed) {
  constexpr int kSweepsOfRound = 2;
  Keys keys(seed);
  settle(engine, goal, kSweepsOfRound, keys);
  engine.number_groups();  // all are visited again, since moves change the volumes that far nodes choose by
  settle(engine, goal, kSweepsOfRound, keys);
  engine.split_groups();
}

}  // namespace entrain
