// What the readers of groupings share: the graph's names, and the groups found so far.
#pragma once

#include <string>
#include <string_view>

#include "io/groupings.h"
#include "io/text_source.h"

namespace entrain {

class GroupCollector {
 public:
  GroupCollector(const GroupingReader& reader, const TextSource& source) : reader_(reader), source_(source) {}

  const TextSource& source() const { return source_; }
  const GraphData& graph() const { return reader_.graph(); }
  NodeId node_named(std::string_view name) const { return reader_.node_named(name); }
  bool is_node(std::string_view name) const { return node_named(name) != kNoNode; }

  // `node` is kNoNode for a name that the graph lacks.
  void add(std::string_view group, NodeId node, std::string_view name);
  void add(std::string_view group, std::string_view name) { add(group, node_named(name), name); }
  // By the node's place in the graph's file, or its index in a native matrix.
  void add_by_index(std::string_view group, std::uint64_t index);

  // Throws InputError if no name has matched.
  Grouping finish(std::string_view format) &&;

 private:
  const GroupingReader& reader_;
  const TextSource& source_;
  Groups groups_;
  NameIndex group_names_;
  NameIndex unknown_;
};

// Each of these reads one kind of file. Those that return a name tell several forms apart.
std::string_view read_group_table(std::string_view text, std::string_view format, const std::string& label_column,
                                  GroupCollector& groups);
void read_native_groups(std::string_view text, GroupCollector& groups);
void read_json_groups(std::string_view text, GroupCollector& groups);
void read_pajek_partition(std::string_view text, GroupCollector& groups);
void read_node_attribute(TextSource& source, bool is_xml, const std::string& label_column, const Context& context,
                         GroupCollector& groups);

}  // namespace entrain
