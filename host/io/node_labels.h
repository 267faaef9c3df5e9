#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text_source.h"
#include "support/name_index.h"

namespace entrain {

// Labels that a file gives beside its nodes' ids. They can name the nodes if each node has one of its own.
class NodeLabels {
 public:
  explicit NodeLabels(std::string attribute) : attribute_(std::move(attribute)) {}

  const std::string& attribute() const { return attribute_; }
  bool empty() const { return nodes_.empty(); }

  void add(NodeId node, std::string_view label, std::uint64_t line);

  // The names in the order of the nodes, or else nothing. If the user `asked` for them, the alternative is an error.
  std::optional<Names> names(NodeId node_count, bool asked, const TextSource& source) const;

  // Says why there are no names, if some nodes do have labels.
  void warn_if_unused(const TextSource& source, const Context& context) const;

 private:
  std::string fault() const;

  std::string attribute_;
  NameIndex labels_;
  Array<NodeId> nodes_;  // that of each label
  std::string repeated_;
  std::uint64_t repeat_line_ = 0;
};

}  // namespace entrain
