#pragma once

#include <span>

#include "graph/csr.h"
#include "support/context.h"

namespace entrain {

struct ListEntry {
  NodeId target;
  float weight;
};

// Sorts one node's list by target, and keeps repeats in their order. One for each thread.
class ListSorter {
 public:
  // The result is in `list` or in the sorter, until its next call. The list may be overwritten.
  std::span<const ListEntry> sorted(std::span<ListEntry> list, int target_bits);

 private:
  std::span<const ListEntry> by_rank(std::span<const ListEntry> list);
  std::span<const ListEntry> by_digits(std::span<ListEntry> list, int target_bits);

  Array<ListEntry> spare_;
};

void sort_lists(Csr& graph, const Context& context);

}  // namespace entrain
