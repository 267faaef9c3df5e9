// The transforms that look at more than one entry. Every list of their matrices has a place for its node's loop, and
// for each arc that comes the other way; an entry of 0 is absent.
#pragma once

#include "graph/csr.h"
#include "support/context.h"

namespace entrain::stand_in {

void combine_arcs(Csr& matrix, double (*combine)(double own, double back), const Context& context);

// Both keep only what is heavier than the first entry that must go, so that a tie at the border goes wholly. The second
// takes the nodes with the most entries first, and drops an edge at both of its ends.
void keep_heaviest(Csr& matrix, std::size_t count, const Context& context);
void cap_neighbours(Csr& matrix, std::size_t count);

void scale_loops(Csr& matrix, double factor);
// To 1 for a node without other entries.
void set_loops_to_heaviest(Csr& matrix);

// Each list is raised to the power and scaled to sum to 1.
void inflate(Csr& matrix, double power, const Context& context);

}  // namespace entrain::stand_in
