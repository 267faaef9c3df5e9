#include "io/node_labels.h"

#include <fmt/format.h>

namespace entrain {

void NodeLabels::add(NodeId node, std::string_view label, std::uint64_t line) {
  label = trimmed(label);
  if (label.empty() || !repeated_.empty()) return;
  if (labels_.find_or_add(label) == nodes_.size()) {
    nodes_.push_back(node);
  } else {
    repeated_ = label;
    repeat_line_ = line;
  }
}

std::string NodeLabels::fault() const {
  return repeated_.empty() ? "not every node has a " + in_quotes(attribute_)
                           : fmt::format("two nodes have the {} {}", attribute_, in_quotes(repeated_));
}

std::optional<Names> NodeLabels::names(NodeId node_count, bool asked, const TextSource& source) const {
  if (nodes_.size() == node_count && repeated_.empty()) {
    std::vector<NodeId> label_of(node_count, kNoNode);
    for (NodeId label = 0; label < node_count; ++label) label_of[nodes_[label]] = label;
    Names names;
    for (NodeId node = 0; node < node_count && label_of[node] != kNoNode; ++node) {
      names.push_back(labels_.names()[label_of[node]]);
    }
    if (names.size() == node_count) return names;
  }
  if (asked) source.fail(repeat_line_, fault() + ", so it can't name the nodes; give --node-names id");
  return std::nullopt;
}

void NodeLabels::warn_if_unused(const TextSource& source, const Context& context) const {
  if (empty()) return;
  context.warn(source.located(repeat_line_, fault() + ", so nodes are named by id; --node-names id settles it"));
}

}  // namespace entrain
