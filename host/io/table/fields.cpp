#include "io/table/fields.h"

#include "io/limits.h"

namespace entrain {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// Text copied from a web page has no-break spaces too.
std::string_view trimmed_cell(std::string_view cell) {
  constexpr std::string_view kNoBreak = "\xc2\xa0";
  cell = trimmed(cell);
  while (cell.starts_with(kNoBreak)) cell = trimmed(cell.substr(2));
  while (cell.ends_with(kNoBreak)) cell = trimmed(cell.substr(0, cell.size() - 2));
  return cell;
}

std::size_t past_spaces(std::string_view text, std::size_t at) {
  while (at < text.size() && (text[at] == ' ' || text[at] == '\r')) ++at;
  return at;
}

// The next quote that is not doubled.
std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t at = text.find('"', opening + 1);
  while (at < text.size() - 1 && text[at + 1] == '"') at = text.find('"', at + 2);
  return at;
}

bool closes_cell(std::string_view text, std::size_t quote, char delimiter) {
  if (quote == kNowhere) return false;
  if (delimiter == ' ') return quote + 1 == text.size() || is_blank(text[quote + 1]);
  const std::size_t next = past_spaces(text, quote + 1);
  return next == text.size() || text[next] == delimiter || text[next] == '\n';
}

std::string_view undoubled(std::string_view cell, Unescaped& unescaped) {
  if (cell.find('"') == kNowhere) return cell;
  std::string& plain = unescaped.emplace_back();
  for (std::size_t at = 0; at < cell.size(); at += cell[at] == '"' ? 2 : 1) plain += cell[at];
  return plain;
}

std::size_t end_of_cell(std::string_view text, std::size_t at, char delimiter) {
  if (delimiter == ' ') {
    while (at < text.size() && !is_blank(text[at])) ++at;
  } else {
    while (at < text.size() && text[at] != delimiter) ++at;
  }
  return at;
}

}  // namespace

void split_cells(std::string_view record, Dialect dialect, Unescaped& unescaped, Cells& cells) {
  char delimiter = dialect.delimiter;
  if (delimiter == kTabOrSpaces)
    delimiter = (dialect.trims ? trimmed(record) : record).find('\t') == kNowhere ? ' ' : '\t';
  cells.clear();
  for (std::size_t at = 0; at < record.size() && cells.size() <= kMostColumns; ++at) {
    if (delimiter == ' ' && is_blank(record[at])) continue;
    const std::size_t first = past_spaces(record, at);
    const bool may_be_quoted = dialect.quoting != Quoting::none && first < record.size() && record[first] == '"';
    const std::size_t quote = may_be_quoted ? closing_quote(record, first) : kNowhere;
    std::string_view cell;
    if (closes_cell(record, quote, delimiter)) {
      cell = undoubled(record.substr(first + 1, quote - first - 1), unescaped);
      at = end_of_cell(record, quote, delimiter);
    } else {
      // NetworkX ends a row with a dictionary, which holds spaces.
      const bool is_dictionary = cells.size() == 2 && record[at] == '{' && trimmed(record).ends_with('}');
      const std::size_t end = is_dictionary ? record.size() : end_of_cell(record, at, delimiter);
      cell = record.substr(at, end - at);
      at = end;
    }
    cells.push_back(dialect.trims ? trimmed_cell(cell) : cell);
  }
  while (cells.size() <= kMostColumns && !cells.empty() && cells.back().empty()) cells.pop_back();
}

std::optional<std::string_view> take_record(std::string_view& text, Dialect dialect, std::uint64_t& line) {
  std::string_view rest = text;
  std::string_view record = take_line(rest);
  if (dialect.quoting == Quoting::across_lines && record.find('"') != kNowhere && !is_remark(record, dialect)) {
    std::size_t at = 0;
    for (;; ++at) {
      at = past_spaces(text, at);
      if (at < text.size() && text[at] == '"') {
        const std::size_t quote = closing_quote(text, at);
        if (closes_cell(text, quote, dialect.delimiter)) {
          at = quote;
        } else if (quote == kNowhere || text.substr(at, quote - at).find('\n') != kNowhere) {
          return std::nullopt;
        }
      }
      while (at < text.size() && text[at] != dialect.delimiter && text[at] != '\n') ++at;
      if (at == text.size() || text[at] == '\n') break;
    }
    record = text.substr(0, at);
    rest = text.substr(std::min(at + 1, text.size()));
    line += std::ranges::count(record, '\n');
  }
  ++line;
  text = rest;
  return record;
}

bool hash_may_start_name(std::string_view line, char delimiter) {
  line = trimmed(line);
  const std::size_t end = line.find(delimiter == kTabOrSpaces ? '\t' : delimiter);
  return end != kNowhere && end > 1 && line[1] != '#' && !is_blank(line[1]);
}

bool is_preamble(std::string_view line, Dialect dialect) {
  const bool other_comment = line == "%" || line == "//" || line.starts_with("% ") || line.starts_with("// ");
  // As in "#Exported by Ann, May 2024".
  const std::size_t end = line.find(dialect.delimiter);
  const bool is_prose = line.starts_with('#') && dialect.is_punctuated() && end != kNowhere && line.find(' ') < end &&
                        line.substr(end + 1).starts_with(' ');
  return is_remark(line, dialect) || is_prose || (other_comment && line.find('\t') == kNowhere);
}

}  // namespace entrain
