#include "io/doubts.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "io/table/column_names.h"

namespace entrain {
namespace {

constexpr std::uint64_t kFewestRowsToDoubt = 8;

// As when one column is constant, or follows from the other.
bool is_only_stars(const Csr& graph) {
  for (NodeId node = 0; node < graph.size(); ++node) {
    const auto is_leaf = [&](NodeId other) { return graph.degree(other) == 1; };
    if (!is_leaf(node) && !std::ranges::all_of(graph.targets_of(node), is_leaf)) return false;
  }
  return true;
}

// As when the rows are "time node node": the weights are a third column of nodes, and name those of the second.
bool weights_name_nodes(const GraphData& graph) {
  constexpr std::size_t kMostNodesSampled = 2000;
  const Csr& edges = graph.adjacency;
  std::unordered_set<float> weights;
  std::unordered_set<float> numbers;
  for (NodeId node = 0; node < std::min<std::size_t>(edges.size(), kMostNodesSampled); ++node) {
    const auto number = parse_integer<std::uint32_t>(graph.names[node]);
    if (!number) return false;
    numbers.insert(static_cast<float>(*number));
    if (edges.degree(node) > 0) weights.insert(edges.weights_of(node).front());
  }
  // Small counts are often the numbers of nodes by chance.
  constexpr float kLeastTellingWeight = 100;
  const auto is_telling = [&](float weight) { return weight >= kLeastTellingWeight && numbers.contains(weight); };
  const bool numbers_are_sparse = std::ranges::max(numbers) > 4 * static_cast<float>(edges.size());
  return numbers_are_sparse && weights.size() >= 5 &&
         5 * std::ranges::count_if(weights, is_telling) >= 3 * std::ssize(weights);
}

// Among all pairs most are unrelated. Their similarities lie near the least, and their distances near the largest.
bool are_mostly_large(const Csr& graph) {
  const auto [least, largest] = std::ranges::minmax(graph.weights);
  const auto large = std::ranges::count_if(graph.weights, [top = largest](float weight) { return weight > top / 2; });
  return least < largest / 4 && 5 * large > 3 * std::ssize(graph.weights);
}

bool look_like_distances(const GraphData& graph) {
  constexpr NodeId kFewestNodes = 8;
  const Origin& origin = graph.origin;
  const std::string name = lower_case(origin.weight_column);
  if (name.ends_with("dist") || name.find("distance") != std::string::npos ||
      name.find("dissimilarity") != std::string::npos) {
    return true;
  }
  const std::uint64_t nodes = graph.adjacency.size();
  const std::uint64_t entries = graph.adjacency.entries();
  if (entries == 0) return false;
  // FastANI writes percent identities in PHYLIP's form.
  if (origin.format == "phylip" && origin.loops == 0) {
    const auto [least, largest] = std::ranges::minmax(graph.adjacency.weights);
    return least < 60 || largest > 100;
  }
  if (nodes < kFewestNodes) return false;
  const bool has_zero_loops = origin.loops >= nodes / 10 * 9 && origin.zero_weights >= origin.loops &&
                              origin.loops > 0 && origin.zero_weights <= origin.loops + entries / 4;
  const bool has_all_pairs = origin.loops == 0 && entries >= nodes * (nodes - 1) / 10 * 8;
  return has_zero_loops || (has_all_pairs && (origin.format == "matrix" || are_mostly_large(graph.adjacency)));
}

}  // namespace

std::string doubt_about_weights(const GraphData& graph, const Options& options) {
  if (!graph.origin.weighted || !graph.origin.transform.empty() || options.transform != "auto") return {};
  const std::string word = bare_word(graph.origin.weight_column);
  const std::string cause = in_quotes(graph.origin.weight_column) + " is the weight, so larger means more alike; ";
  if (is_one_of(word,
                "pvalue pval evalue eval qvalue qval padj padjust pvaladj adjp adjpval adjpvalue adjustedpvalue fdr"))
    return cause + "--transform neg-log10 turns it round";
  if (is_one_of(word, "cost length") && options.weight_column.empty())
    return cause + "--transform distance turns it round, and --weight-column none ignores it";
  return std::string(look_like_distances(graph) ? kDistanceDoubt : "");
}

void doubt_node_columns(const TextSource& source, const GraphData& graph, bool has_spare_columns,
                        const Context& context) {
  const Origin& origin = graph.origin;
  const std::uint64_t rows = graph.adjacency.entries() / 2 + origin.repeats + origin.loops;
  if (rows < kFewestRowsToDoubt) return;
  std::string_view sign;
  if (origin.loops > rows / 10 * 8 && origin.loops > 2ULL * graph.names.size()) {
    sign = "are the same in nearly every row";
  } else if (has_spare_columns && origin.repeats > rows / 8 && is_only_stars(graph.adjacency)) {
    sign = "give only stars, as if one were constant or described the other";
  } else if (origin.weighted && weights_name_nodes(graph)) {
    sign = "are followed by weights that name nodes, as if the first held times";
  }
  if (sign.empty()) return;
  context.warn(source.located(
      0, fmt::format("the columns {} and {} were read as the nodes, but {}; choose them with --source-column and "
                     "--target-column",
                     in_quotes(origin.source_column), in_quotes(origin.target_column), sign)));
}

void doubt_spelled_numbers(const TextSource& source, const Names& names, const Context& context) {
  if (names.text().find(".0") == std::string_view::npos && names.text().find("e+") == std::string_view::npos) return;
  std::unordered_map<double, NodeId> spelled_out;
  for (NodeId node = 0; node < names.size(); ++node) {
    if (!names[node].ends_with(".0") && names[node].find("e+") == std::string_view::npos) continue;
    if (const auto number = parse_real(names[node])) spelled_out.emplace(*number, node);
  }
  for (NodeId node = 0; node < names.size() && !spelled_out.empty(); ++node) {
    const auto number = parse_integer<std::int64_t>(names[node]);
    const auto other = number ? spelled_out.find(static_cast<double>(*number)) : spelled_out.end();
    if (other == spelled_out.end()) continue;
    return context.warn(source.located(
        0, fmt::format("{} and {} are the same number but two nodes; write the names as text or as whole numbers",
                       in_quotes(names[node]), in_quotes(names[other->second]))));
  }
}

}  // namespace entrain
