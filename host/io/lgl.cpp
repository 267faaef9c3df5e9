// The format of Large Graph Layout: "# node", and then a line for each of its neighbours, perhaps with a weight.
#include <algorithm>
#include <set>

#include "io/formats.h"
#include "support/name_index.h"

namespace entrain {

// An edge list may have comments of one word too. But those don't name nodes, or else head that node's own edges.
bool looks_like_lgl(std::string_view opening) {
  constexpr int kLinesSampled = 5000;
  std::set<std::string_view> heads;
  std::set<std::string_view> neighbours;
  std::string_view head;
  for (int count = 0; count < kLinesSampled && !opening.empty(); ++count) {
    std::string_view line = trimmed(take_line(opening));
    if (line.empty()) continue;
    const std::string_view first = take_word(line);
    const std::string_view second = take_word(line);
    if (!line.empty()) return false;
    if (first == "#" && !second.empty()) {
      heads.insert(head = second);
    } else if (head.empty() || first == head || (!second.empty() && !parse_real(second))) {
      return false;
    } else {
      neighbours.insert(first);
    }
  }
  return heads.size() > 1 &&
         std::ranges::any_of(heads, [&](std::string_view name) { return neighbours.contains(name); });
}

GraphData read_lgl(TextSource& source, const Options& options, const Context& context) {
  GraphBuilder builder(source, options, context);
  NameIndex index;
  NodeId head = kNoNode;
  source.for_each_line(context, [&](std::string_view line, std::uint64_t number) {
    std::string_view words = line = trimmed(line);
    if (line.empty()) return;
    const std::string_view first = take_word(words);
    const std::string_view second = take_word(words);
    const bool is_head = first == "#";
    if (!words.empty() || (is_head ? second.empty() : head == kNoNode)) {
      source.fail(number, "expected '# node', or after it a neighbour and a weight, but found " + in_quotes(line) +
                              "; correct it, or check --format");
    }
    if (is_head) head = index.find_or_add(second);
    if (!is_head) builder.add(head, index.find_or_add(first), second, number, Arrow::both_ways);
  });
  return std::move(builder).finish(std::move(index).take_names());
}

}  // namespace entrain
