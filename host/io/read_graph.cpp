#include "io/read_graph.h"

#include <algorithm>

#include "graph/components.h"
#include "io/formats.h"

namespace entrain {
namespace {

// The name of the format that a line gives away, if any. Read as edge lists, some of these would give a wrong graph.
std::string_view format_marked_by(std::string_view line) {
  const std::string lower = lower_case(trimmed(line).substr(0, 32));
  if (lower.starts_with("(mclheader")) return "mci";
  if (lower.starts_with("%%matrixmarket")) return "Matrix Market";
  if (lower.starts_with("*vertices ")) return "Pajek";
  if (lower.starts_with("<?xml") || lower.starts_with("<graphml")) return "XML";
  if (lower == "graph" || lower == "graph [") return "GML";
  return {};
}

std::string_view detect_format(const TextSource& source, const std::string& path) {
  constexpr int kLinesSearched = 1000;  // free text may come before a native matrix
  std::string_view text = source.opening();
  for (int line = 0; line < kLinesSearched && !text.empty(); ++line) {
    if (const std::string_view format = format_marked_by(take_line(text)); !format.empty()) return format;
  }
  if (path.ends_with(".sif") || path.ends_with(".sif.gz")) return "SIF";
  return "edgelist";
}

}  // namespace

GraphData read_graph_data(const std::string& path, const Options& options, const Context& context) {
  context.progress("reading");
  TextSource source(path);
  if (source.opening().empty()) source.fail(0, "the file is empty; check the step that wrote it");
  const std::string_view format = options.format == "auto" ? detect_format(source, path) : options.format;

  GraphData graph;
  if (format == "mci") {
    if (!options.weight_column.empty()) source.fail(0, "a native matrix has no columns; leave out --weight-column");
    graph = read_mci(source, options, context);
    if (!options.tab.empty()) apply_tab_file(options.tab, graph, context);
  } else if (format == "edgelist" || format == "mcl-abc") {
    if (!options.tab.empty()) source.fail(0, "an edge list names its own nodes; leave out the tab file");
    graph = read_edge_list(source, options, context);
  } else {
    source.fail(0, "this looks like " + std::string(format) +
                       ", which can't be read; convert it to an edge list, or give --format edgelist if it is one");
  }
  if (options.largest_component) return largest_component(graph);
  return graph;
}

}  // namespace entrain
