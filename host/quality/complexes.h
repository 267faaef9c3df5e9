#pragma once

#include "quality/overlaps.h"

namespace entrain {

// The first three are Brohee and van Helden's (2006), the last is Nepusz, Yu and Paccanaro's (2012).
struct ComplexScores {
  double sensitivity = 0;
  double ppv = 0;
  double accuracy = 0;
  double mmr = 0;
};

// There must be at least one complex.
ComplexScores complex_scores(const Groups& complexes, const Partition& clusters);

}  // namespace entrain
