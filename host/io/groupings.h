// Files that put a graph's nodes into groups: clusterings, truths, complexes and annotations.
#pragma once

#include <string>
#include <vector>

#include "graph/graph_data.h"
#include "quality/overlaps.h"
#include "support/name_index.h"

namespace entrain {

// Only groups with a node of the graph are kept.
struct Grouping {
  Groups groups;
  Names names;                  // a group's label or term, or else its place in the file, counted from 0
  std::uint64_t unmatched = 0;  // distinct names that the graph lacks
  std::string format;
};

class GroupingReader {
 public:
  explicit GroupingReader(const GraphData& graph, std::string encoding = "auto");

  const GraphData& graph() const { return graph_; }
  // kNoNode if there is none.
  NodeId node_named(std::string_view name) const;

  // `format` is "labels", "clusters" or "auto". Throws InputError if no name matches.
  Grouping read(const std::string& path, std::string_view format, const std::string& label_column = {}) const;

  // Each node's group, or kNoNode. Throws InputError if a node is in two.
  std::vector<NodeId> labels_of(const Grouping& grouping, const std::string& path) const;

 private:
  const GraphData& graph_;
  std::string encoding_;
  NameIndex index_;
  Array<NodeId> node_of_name_;  // a tab file may give two nodes one name
};

}  // namespace entrain
