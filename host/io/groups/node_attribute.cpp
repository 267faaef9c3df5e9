// The groups that an attribute of a GML or GraphML file's nodes gives.
#include <algorithm>
#include <array>

#include "io/elements.h"
#include "io/groups/collector.h"
#include "io/table/column_names.h"

namespace entrain {
namespace {

// "label" is a node's name here. Empty if none is likely.
std::string likeliest_group_attribute(const Element& node) {
  std::string best;
  for (const auto& [name, value] : node.attributes) {
    if (lower_case(name) != "label" && label_rank(name) > label_rank(best)) best = name;
  }
  return best;
}

}  // namespace

void read_node_attribute(TextSource& source, bool is_xml, const std::string& label_column, const Context& context,
                         GroupCollector& groups) {
  // Of the ways to name the nodes, the one that matches most often is taken, and first the one that named the graph's.
  const std::array<std::string, 4> ways{groups.graph().origin.node_names, "name", "label", "id"};
  std::array<Names, ways.size()> names;
  std::array<NodeId, ways.size()> matches{};
  Names labels;
  std::string attribute = label_column;
  const auto visit = [&](const Element& node) {
    if (node.is_edge) return;
    if (attribute.empty()) attribute = likeliest_group_attribute(node);
    const std::string* label = attribute.empty() ? nullptr : node.find(attribute);
    if (label == nullptr) return;
    labels.push_back(trimmed(*label));
    for (std::size_t way = 0; way < ways.size(); ++way) {
      const std::string* name = ways[way] == "id" ? &node.id : node.find(ways[way]);
      names[way].push_back(name == nullptr ? node.id : *name);
      matches[way] += static_cast<NodeId>(name != nullptr && groups.is_node(*name));
    }
  };
  if (is_xml) parse_graphml(source, context, visit);
  if (!is_xml) parse_gml(source, context, visit);
  if (labels.size() == 0) {
    source.fail(0, attribute.empty()
                       ? "no attribute of the nodes is named like a cluster; choose one with --label-column"
                       : "no node has the attribute " + in_quotes(attribute) + "; check --label-column");
  }
  const Names& best = names[std::ranges::max_element(matches) - matches.begin()];
  for (NodeId node = 0; node < labels.size(); ++node) groups.add(labels[node], best[node]);
}

}  // namespace entrain
