#include "io/groupings.h"

#include <fmt/format.h>

#include <algorithm>

#include "entrain/error.h"
#include "io/formats.h"
#include "io/groups/collector.h"

namespace entrain {
namespace {

// The whole file is held, which is small beside the graph, because telling labels from clusters can take every line.
std::string_view read_whole(TextSource& source, std::string_view format, const std::string& label_column,
                            GroupCollector& groups) {
  Array<char> bytes;
  for (TextBlock block; source.next(block);) bytes.insert(bytes.end(), block.bytes.begin(), block.bytes.end());
  const std::string_view text(bytes.data(), bytes.size());
  if (format != "auto") return read_group_table(text, format, label_column, groups);
  if (trimmed(text).starts_with('{') && text.find("\"labels\"") != std::string_view::npos) {
    read_json_groups(text, groups);
    return "json";
  }
  if (text.find("(mclheader") != std::string_view::npos) {
    read_native_groups(text, groups);
    return "mci";
  }
  if (const std::string start = lower_case(trimmed(text).substr(0, 10));
      start == "*vertices " || start == "*partition") {
    read_pajek_partition(text, groups);
    return "clu";
  }
  return read_group_table(text, extension_of(source.name()) == "gmt" ? "gmt" : format, label_column, groups);
}

}  // namespace

GroupingReader::GroupingReader(const GraphData& graph, std::string encoding)
    : graph_(graph), encoding_(std::move(encoding)) {
  const auto add = [&](std::string_view name, NodeId node) {
    if (index_.find_or_add(trimmed(name)) == node_of_name_.size()) node_of_name_.push_back(node);
  };
  for (NodeId node = 0; node < graph.names.size(); ++node) add(graph.names[node], node);
  // As tab-separated outputs write them, and as they are once their own quotes are taken for a field's.
  for (NodeId node = 0; node < graph.names.size(); ++node) {
    const std::string_view name = graph.names[node];
    if (std::ranges::any_of(name, breaks_a_field)) add(on_one_line(name), node);
    if (name.size() > 2 && name.starts_with('"') && name.ends_with('"')) add(name.substr(1, name.size() - 2), node);
  }
}

NodeId GroupingReader::node_named(std::string_view name) const {
  const NodeId found = index_.find(trimmed(name));
  return found == kNoNode ? kNoNode : node_of_name_[found];
}

Grouping GroupingReader::read(const std::string& path, std::string_view format, const std::string& label_column) const {
  // Names that kept their bytes must meet the same bytes.
  const bool keeps_bytes = encoding_ == "auto" && graph_.origin.encoding == "bytes";
  TextSource source(path, keeps_bytes ? "bytes" : encoding_);
  GroupCollector groups(*this, source);
  const bool is_xml = looks_like_xml(source.opening());
  if (format == "auto" && (is_xml || looks_like_gml(source.opening()))) {
    read_node_attribute(source, is_xml, label_column, Context(1), groups);
    return std::move(groups).finish(is_xml ? "graphml" : "gml");
  }
  const std::string_view found = read_whole(source, format, label_column, groups);
  return std::move(groups).finish(found);
}

std::vector<NodeId> GroupingReader::labels_of(const Grouping& grouping, const std::string& path) const {
  std::vector<NodeId> labels(graph_.names.size(), kNoNode);
  for (NodeId group = 0; group < grouping.groups.size(); ++group) {
    for (const NodeId node : grouping.groups[group]) {
      if (std::exchange(labels[node], group) == kNoNode) continue;
      throw InputError(
          fmt::format("{}: read as {}, it puts {} in two groups; only --complexes and --annotations may overlap", path,
                      grouping.format, in_quotes(graph_.names[node])));
    }
  }
  return labels;
}

}  // namespace entrain
