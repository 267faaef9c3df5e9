#include "io/groups/collector.h"

#include <fmt/format.h>

#include <algorithm>

namespace entrain {

void GroupCollector::add(std::string_view group, NodeId node, std::string_view name) {
  if (node == kNoNode) {
    unknown_.find_or_add(name);
    return;
  }
  const NodeId number = group_names_.find_or_add(group);
  if (number == groups_.size()) groups_.emplace_back();
  groups_[number].push_back(node);
}

void GroupCollector::add_by_index(std::string_view group, std::uint64_t index) {
  const auto& ids = graph().native_ids;
  const std::uint64_t node = ids.empty() ? index : std::ranges::lower_bound(ids, index) - ids.begin();
  const bool matches = node < graph().names.size() && graph().native_id(node) == index;
  add(group, matches ? static_cast<NodeId>(node) : kNoNode, std::to_string(index));
}

Grouping GroupCollector::finish(std::string_view format) && {
  const Names& unknown = unknown_.names();
  if (groups_.empty()) {
    source_.fail(0, unknown.size() == 0
                        ? "the file has no groups; check the step that wrote it"
                        : fmt::format("none of its names, such as {}, is a node of the graph, such as {}",
                                      in_quotes(unknown[0]), in_quotes(graph().names[0])));
  }
  for (auto& nodes : groups_) {
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }
  return {std::move(groups_), std::move(group_names_).take_names(), unknown.size(), std::string(format)};
}

}  // namespace entrain
