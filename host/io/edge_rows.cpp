#include "io/edge_rows.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>

namespace entrain {
namespace {

std::optional<std::size_t> find_weight_column(const TextSource& source, std::string_view first_row, std::uint64_t line,
                                              const std::string& wanted) {
  if (wanted.empty()) return std::nullopt;
  if (wanted == "none") return 0;
  std::optional<std::size_t> column = parse_integer<std::size_t>(wanted);
  Fields fields(first_row);
  for (std::size_t number = 1; !column && !fields.done(); ++number) {
    if (lower_case(trimmed(fields.next())) == lower_case(wanted)) column = number;
  }
  if (!column) source.fail(line, "no column is named " + in_quotes(wanted) + "; give --weight-column a number instead");
  if (*column < 3) source.fail(line, "--weight-column must be 3 or more, since columns 1 and 2 are the nodes");
  return column;
}

// "Protein_1" and "ID interactor A" become "protein1" and "idinteractora".
std::string bare_word(std::string_view name) {
  std::string word = lower_case(name);
  std::erase_if(word, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return word;
}

// Whether the name is nothing but words that columns are called, with perhaps an ending such as "1" or "B".
bool is_column_name(std::string_view name, std::string_view endings) {
  static constexpr std::array<std::string_view, 52> kWords{
      "source",   "src",    "from",      "target",   "tgt",    "dst",      "destination", "dest",       "to",
      "node",     "vertex", "id",        "name",     "label",  "protein",  "prot",        "interactor", "gene",
      "symbol",   "query",  "subject",   "qseqid",   "sseqid", "sequence", "seq",         "hit",        "bait",
      "prey",     "user",   "author",    "paper",    "citing", "cited",    "start",       "end",        "head",
      "tail",     "first",  "second",    "left",     "right",  "item",     "column",      "col",        "follower",
      "followee", "sender", "recipient", "receiver", "person", "orf",      "official"};
  const std::string word = bare_word(name);
  std::string_view rest = word;
  while (true) {
    const auto* known = std::ranges::find_if(kWords, [&](std::string_view each) { return rest.starts_with(each); });
    if (known == kWords.end()) break;
    rest.remove_prefix(known->size());
  }
  const bool is_ending = rest.size() == 1 && endings.find(rest.front()) != std::string_view::npos;
  return rest.size() < word.size() && (rest.empty() || is_ending);
}

}  // namespace

bool is_preamble(std::string_view line) {
  const bool other_comment = line == "%" || line == "//" || line.starts_with("% ") || line.starts_with("// ");
  return is_comment_or_blank(line) || (other_comment && line.find('\t') == std::string_view::npos);
}

RowLayout::RowLayout(const TextSource& source, std::string_view first_row, std::uint64_t line, const Options& options)
    : source_(&source),
      mcl_rules_(options.format == "mcl-abc"),
      weight_column_(find_weight_column(source, first_row, line, options.weight_column)) {}

Row RowLayout::split(std::string_view text, std::uint64_t line) const {
  Fields fields(text);
  Row row;
  row.source = mcl_rules_ ? fields.next() : trimmed(fields.next());
  row.target = mcl_rules_ ? fields.next() : trimmed(fields.next());
  if (row.source.empty() || row.target.empty()) {
    source_->fail(line, "an edge needs two node names, but the line is " + in_quotes(text) +
                            "; separate them with a tab or spaces");
  }
  if (!weight_column_) {
    row.weight = trimmed(fields.next());
    if (!mcl_rules_ && !fields.done()) {
      source_->fail(line,
                    "the line has more than three columns; choose the weight with --weight-column (a name, a number or "
                    "none), and use tabs if names hold spaces");
    }
  } else if (*weight_column_ > 0) {
    for (std::size_t column = 3; column < *weight_column_ && !fields.done(); ++column) fields.next();
    row.weight = trimmed(fields.next());
    if (row.weight.empty()) {
      source_->fail(line, "column " + std::to_string(*weight_column_) + " holds no weight; check --weight-column");
    }
  }
  return row;
}

FirstRow judge_first_row(const Row& row, const Options& options) {
  if (options.header != "auto") return options.header == "yes" ? FirstRow::header : FirstRow::edge;
  if (parse_real(row.weight) || parse_real(row.source) || parse_real(row.target)) return FirstRow::edge;
  if (!row.weight.empty()) {
    // "1,5" and "NA" are faulty weights, not titles.
    const std::string title = bare_word(row.weight);
    const bool is_title = !title.empty() && std::isdigit(static_cast<unsigned char>(title.front())) == 0 &&
                          title != "na" && title != "null" && title != "none";
    return is_title ? FirstRow::header_unless_named_again : FirstRow::edge;
  }
  const bool titles = is_column_name(row.source, "1aiux") && is_column_name(row.target, "2bjvy");
  return titles ? FirstRow::header_unless_named_again : FirstRow::header_if_nodes_are_numbers;
}

}  // namespace entrain
