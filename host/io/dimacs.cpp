// The DIMACS challenges' format. A line's first letter says what it is: a comment, the problem, a node or an edge.
#include <fmt/format.h>

#include "io/formats.h"
#include "io/node_numbers.h"

namespace entrain {
namespace {

struct DimacsProblem {
  std::string_view kind;
  std::uint64_t nodes;
  std::uint64_t edges;
};

// "p edge 12 20"
std::optional<DimacsProblem> dimacs_problem_in(std::string_view line) {
  if (take_word(line) != "p") return std::nullopt;
  const std::string_view kind = take_word(line);
  const auto nodes = parse_integer<std::uint64_t>(take_word(line));
  const auto edges = parse_integer<std::uint64_t>(take_word(line));
  if (!nodes || !edges || !line.empty()) return std::nullopt;
  return DimacsProblem{kind, *nodes, *edges};
}

bool is_dimacs_comment(std::string_view line) { return line.empty() || take_word(line) == "c"; }

}  // namespace

bool looks_like_dimacs(std::string_view opening) {
  bool has_problem = false;
  while (!opening.empty()) {
    std::string_view line = trimmed(take_line(opening));
    if (is_dimacs_comment(line)) continue;
    if (has_problem) return line.find_first_of("aen") == 0 && take_word(line).size() == 1;
    has_problem = dimacs_problem_in(line).has_value();
    if (!has_problem) return false;
  }
  return false;
}

GraphData read_dimacs(TextSource& source, const Options& options, const Context& context) {
  GraphBuilder builder(source, options, context);
  std::optional<NodeNumbers> numbers;
  std::uint64_t declared_edges = 0;
  std::uint64_t edges = 0;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    line = trimmed(line);
    if (is_dimacs_comment(line)) return;
    if (!numbers) {
      const auto problem = dimacs_problem_in(line);
      if (!problem) source.fail(number, "expected a line such as 'p edge 12 20' but found " + in_quotes(line));
      numbers.emplace(source, builder.checked_node_count(problem->nodes, number));
      declared_edges = problem->edges;
      if (problem->kind == "sp") builder.origin().weight_column = "distance";
      return;
    }
    std::string_view words = line;
    const std::string_view letter = take_word(words);
    if (letter == "n") return;
    if (letter != "e" && letter != "a") source.fail(number, "expected an edge but found " + in_quotes(line));
    const NodeId from = numbers->node_of(take_word(words), number);
    const NodeId to = numbers->node_of(take_word(words), number);
    const std::string_view weight = take_word(words);
    if (!words.empty()) source.fail(number, "the edge " + in_quotes(line) + " has several weights; keep one");
    builder.add(from, to, weight, number, letter == "e" ? Arrow::both_ways : Arrow::one_way);
    ++edges;
  });
  if (!numbers) source.fail(0, "this is not DIMACS, as it has no line such as 'p edge 12 20'; check --format");
  // Some published files count each edge from both ends.
  if (edges < declared_edges && 2 * edges != declared_edges) {
    source.fail(0, fmt::format("the file ends after {} of its {}; it may be truncated, so write it again", edges,
                               counted(declared_edges, "edge")));
  }
  return std::move(builder).finish(numbers->names());
}

}  // namespace entrain
