// Clusterings that know nodes by number: mcl's native matrix and Pajek's partition.
#include <fmt/format.h>

#include <algorithm>

#include "io/groups/collector.h"

namespace entrain {

void read_native_groups(std::string_view text, GroupCollector& groups) {
  std::string_view rest = text.substr(std::min(text.size(), text.find("begin", text.find("(mclmatrix"))));
  take_word(rest);
  std::string_view group;
  for (std::string_view word = take_word(rest); word != ")"; word = take_word(rest)) {
    const auto index = parse_integer<std::uint64_t>(word.substr(0, word.find(':')));
    if (word == "$") {
      group = {};
    } else if (!index) {
      const auto line = 1 + std::count(text.data(), word.data(), '\n');
      groups.source().fail(line, "expected an index but found " + in_quotes(word) + "; the matrix may be truncated");
    } else if (group.empty()) {
      group = word;
    } else {
      groups.add_by_index(group, *index);
    }
  }
}

void read_pajek_partition(std::string_view text, GroupCollector& groups) {
  std::optional<std::uint64_t> declared;
  std::uint64_t count = 0;
  for (std::uint64_t number = 1; !text.empty(); ++number) {
    std::string_view line = trimmed(take_line(text));
    if (line.empty() || line.starts_with('%')) continue;
    if (line.starts_with('*')) {
      if (declared) break;
      if (lower_case(take_word(line)) == "*vertices") declared = parse_integer<std::uint64_t>(take_word(line));
    } else if (declared && parse_integer<std::int64_t>(line)) {
      groups.add_by_index(line, count++);
    } else {
      groups.source().fail(number, "a Pajek partition has a number on each line, but this is " + in_quotes(line));
    }
  }
  if (count != declared) {
    groups.source().fail(
        0, fmt::format("the partition has {}, unlike its *Vertices; it may be truncated", counted(count, "line")));
  }
}

}  // namespace entrain
