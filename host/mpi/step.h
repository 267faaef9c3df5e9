#pragma once

#include "mpi/finish.h"

namespace entrain::mpi {

// One step of MCL, as FlowEngine defines it, on the matrix of which `flow` is this rank's block.
FlowStep expand_and_inflate(const Grid& grid, Block& flow, const ColumnRules& rules, const Context& context);

}  // namespace entrain::mpi
