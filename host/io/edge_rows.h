// The shape of an edge list's rows: how a line splits, which line is a header and which column is the weight.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "entrain/options.h"
#include "io/text_source.h"
#include "support/text.h"

namespace entrain {

// Splits a line on tabs if it has one, and else on runs of spaces.
class Fields {
 public:
  explicit Fields(std::string_view line) : rest_(line), tabs_(line.find('\t') != std::string_view::npos) {}

  // Empty past the last field.
  std::string_view next() {
    if (!tabs_) return take_word(rest_);
    std::size_t end = 0;
    while (end < rest_.size() && rest_[end] != '\t') ++end;
    const std::string_view field = rest_.substr(0, end);
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    return field;
  }

  bool done() const { return trimmed(rest_).empty(); }

 private:
  std::string_view rest_;
  bool tabs_;
};

inline bool is_comment_or_blank(std::string_view line) {
  line = trimmed(line);
  return line.empty() || line.front() == '#';
}

// Before the first row, the comments of KONECT ("% ...") and ClustEval ("// ...") are skipped too.
bool is_preamble(std::string_view line);

struct Row {
  std::string_view source;
  std::string_view target;
  std::string_view weight;  // empty if there is none
};

class RowLayout {
 public:
  // `first_row` is the first line after the preamble.
  RowLayout(const TextSource& source, std::string_view first_row, std::uint64_t line, const Options& options);

  Row split(std::string_view text, std::uint64_t line) const;

 private:
  const TextSource* source_;
  bool mcl_rules_;                            // spaces around a name belong to it, and further columns are ignored
  std::optional<std::size_t> weight_column_;  // counted from 1; 0 for none; unset for the third, where there is one
};

// What the first row is, going by its own text. One that only looks like a header is a header unless its names turn up
// again as nodes.
enum class FirstRow { edge, header, header_unless_named_again, header_if_nodes_are_numbers };

FirstRow judge_first_row(const Row& row, const Options& options);

}  // namespace entrain
