#include "io/write_graphml.h"

#include <fmt/format.h>

#include "support/name_index.h"
#include "support/text.h"

namespace entrain {
namespace {

// Fit for an attribute or an element. What XML can't hold becomes U+FFFD.
std::string xml_text(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const std::string_view character = text.substr(0, utf8_length(text));
    const char first = text.front();
    if (breaks_a_field(first) || first == '&' || first == '<' || first == '>' || first == '"') {
      escaped += fmt::format("&#{};", static_cast<int>(first));
    } else if (character < " " || character == "\xef\xbf\xbe" || character == "\xef\xbf\xbf") {
      escaped += "\xef\xbf\xbd";
    } else {
      escaped += character;
    }
    text.remove_prefix(std::max<std::size_t>(character.size(), 1));
  }
  return escaped;
}

// Viewers show the id, so it is the name, unless two nodes would share one.
Names xml_ids(const Names& names) {
  NameIndex distinct;
  for (NodeId node = 0; node < names.size(); ++node) distinct.find_or_add(xml_text(names[node]));
  if (distinct.names().size() == names.size()) return std::move(distinct).take_names();
  Names ids;
  for (NodeId node = 0; node < names.size(); ++node) ids.push_back(fmt::format("n{}", node));
  return ids;
}

void write_key(std::string_view name, std::string_view owner, std::string_view type, OutputFile& output) {
  output << fmt::format("<key id=\"{0}\" for=\"{1}\" attr.name=\"{0}\" attr.type=\"{2}\"/>\n", name, owner, type);
}

}  // namespace

void write_graphml(const GraphData& graph, const Result& result, OutputFile& output) {
  write_graphml(graph, result, output, [&](const EntryVisit& visit) {
    for (NodeId node = 0; node < graph.adjacency.size(); ++node) {
      graph.adjacency.for_each(node, [&](NodeId target, float weight) { visit({node, target, weight}); });
    }
  });
}

void write_graphml(const GraphData& graph, const Result& result, OutputFile& output,
                   const std::function<void(const EntryVisit&)>& for_each_entry) {
  const bool has_outliers = !result.outliers.empty();
  const bool directed = graph.origin.directed;
  output << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
  write_key("name", "node", "string", output);
  write_key("cluster", "node", "int", output);
  if (has_outliers) write_key("outlier", "node", "int", output);
  write_key("weight", "edge", "double", output);
  output << R"(<graph id="G" edgedefault=")" << (directed ? "directed" : "undirected") << "\">\n";

  const Names ids = xml_ids(graph.names);
  for (NodeId node = 0; node < ids.size(); ++node) {
    output << fmt::format(R"(<node id="{}"><data key="name">{}</data><data key="cluster">{}</data>)", ids[node],
                          xml_text(graph.names[node]), result.labels[node]);
    if (has_outliers) output << fmt::format(R"(<data key="outlier">{}</data>)", result.outliers[node]);
    output << "</node>\n";
  }
  for_each_entry([&](const Edge& entry) {
    if (directed ? entry.weight == 0 : entry.target < entry.source) return;
    output << fmt::format("<edge source=\"{}\" target=\"{}\"><data key=\"weight\">{}</data></edge>\n",
                          ids[entry.source], ids[entry.target], entry.weight);
  });
  output << "</graph>\n</graphml>\n";
}

}  // namespace entrain
