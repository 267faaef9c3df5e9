#pragma once

#include <memory>
#include <vector>

#include "backend/flow_engine.h"
#include "support/context.h"

namespace entrain::reference {

struct Entry {
  NodeId row;
  float value;
};
using Column = std::vector<Entry>;

// A column of left x right, by ascending row.
Column product_column(const Csr& left, const Csr& right, NodeId column);

Column pruned(const Column& column, const Pruning& pruning);

double chaos_of(const Column& column);

Column inflated(Column column, double inflation);

std::unique_ptr<FlowEngine> make_flow_engine(Csr flow, const Pruning& pruning, const Context& context);

}  // namespace entrain::reference
