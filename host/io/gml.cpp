// Himsolt's Graph Modelling Language: keys with values, where a value is a number, a string or a list in brackets.
#include <algorithm>
#include <cctype>

#include "io/elements.h"
#include "io/entities.h"
#include "io/formats.h"
#include "io/limits.h"

namespace entrain {
namespace {

// Removes and returns the first token, with its quotes if it is a string, and counts the lines passed. A string may be
// left open by the end of the text.
std::string_view take_gml_token(std::string_view& text, std::uint64_t& line) {
  while (!text.empty() && (is_blank(text.front()) || text.front() == '#')) {
    line += static_cast<std::uint64_t>(text.front() == '\n');
    text.remove_prefix(text.front() == '#' ? std::min(text.find('\n'), text.size()) : 1);
  }
  std::size_t end = std::min<std::size_t>(1, text.size());
  if (text.starts_with('"')) {
    for (; end < text.size() && text[end] != '"'; ++end) line += static_cast<std::uint64_t>(text[end] == '\n');
    end = std::min(end + 1, text.size());
  } else if (!text.starts_with('[') && !text.starts_with(']')) {
    while (end < text.size() && !is_blank(text[end]) && text[end] != '[' && text[end] != ']' && text[end] != '"') ++end;
  }
  const std::string_view token = text.substr(0, end);
  text.remove_prefix(end);
  return token;
}

bool is_gml_key(std::string_view token) {
  return !token.empty() && (std::isalpha(static_cast<unsigned char>(token.front())) != 0 || token.front() == '_' ||
                            static_cast<unsigned char>(token.front()) >= 0x80);
}

// Under NumPy 2, NetworkX writes NP.FLOAT64(0.5).
std::string_view without_numpy_type(std::string_view value) {
  const std::size_t bracket = value.find('(');
  const bool has_type = (value.starts_with("NP.") || value.starts_with("np.")) && value.ends_with(')');
  return has_type && bracket != std::string_view::npos ? value.substr(bracket + 1, value.size() - bracket - 2) : value;
}

class GmlParser {
 public:
  GmlParser(TextSource& source, const Context& context, const ElementVisitor& visit)
      : source_(source), context_(context), visit_(visit), line_(source.opening_line()) {}

  void parse() && {
    int graphs = 0;
    read_list(0, [&](const std::string& key, std::string_view value) {
      if (lower_case(key) != "graph" || value != "[") return false;
      if (++graphs == 2)
        context_.warn(source_.located(line_, "the file has several graphs, and only the first is read"));
      if (graphs == 1) read_graph();
      return graphs == 1;
    });
    if (graphs == 0) source_.fail(0, "this is not GML, as it has no 'graph ['; check --format");
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

  bool next_block() {
    context_.progress("reading");
    const bool has_more = source_.next(block_);
    rest_ = block_.text();
    return has_more;
  }

  // Valid until the next call. Empty at the end of the file.
  std::string_view next() {
    std::string_view token = take_gml_token(rest_, line_);
    while (token.empty() && next_block()) token = take_gml_token(rest_, line_);
    if (!token.starts_with('"') || (token.size() > 1 && token.back() == '"')) return token;

    const auto first_line = line_ - std::ranges::count(token, '\n');
    long_string_ = token;
    for (std::size_t end = std::string_view::npos; end == std::string_view::npos;) {
      if (long_string_.size() > kLongestValue || !next_block()) {
        source_.fail(first_line,
                     "the string is not closed within " + readable_bytes(kLongestValue) + "; add its quote");
      }
      end = rest_.find('"');
      const std::string_view part = rest_.substr(0, end == std::string_view::npos ? end : end + 1);
      long_string_ += part;
      line_ += std::ranges::count(part, '\n');
      rest_.remove_prefix(part.size());
    }
    return long_string_;
  }

  // Calls read(key, value) for each pair up to the closing bracket. It returns whether it has read a value that is a
  // list, which is otherwise skipped.
  template <class Read>
  void read_list(int depth, const Read& read) {
    std::string key;
    for (key = next(); key != (depth == 0 ? "" : "]"); key = next()) {
      if (key.empty()) fail_truncated();
      if (!is_gml_key(key)) fail("expected a GML key but found " + in_quotes(key) + "; check the quotes and brackets");
      const std::string_view value = next();
      if (value.empty()) fail_truncated();
      if (value == "]") fail("the key " + in_quotes(key) + " has no value; add one");
      const bool is_list = value == "[";
      if (!read(key, value) && is_list) skip_list();
    }
  }

  [[noreturn]] void fail_truncated() const {
    fail("the file ends inside a list; it may be truncated, so write it again");
  }

  void skip_list() {
    for (std::size_t depth = 1; depth > 0;) {
      const std::string_view token = next();
      if (token.empty()) fail_truncated();
      if (token == "]") --depth;
      if (token == "[" && ++depth > kDeepestNesting)
        fail("lists are nested past the limit of " + counted(kDeepestNesting, "level"));
    }
  }

  void read_graph() {
    bool has_edges = false;
    read_list(1, [&](const std::string& written_key, std::string_view value) {
      const std::string key = lower_case(written_key);
      if (key == "directed") {
        const Arrow arrow = value == "0" ? Arrow::both_ways : Arrow::one_way;
        if (has_edges && arrow != arrow_) {
          context_.warn(source_.located(line_, "'directed' comes after edges, and does not apply to those"));
        }
        arrow_ = arrow;
      }
      if ((key != "node" && key != "edge") || value != "[") return false;
      has_edges |= key == "edge";
      read_element(key == "edge");
      return true;
    });
  }

  void read_element(bool is_edge) {
    element_.reset(is_edge, line_, arrow_);
    read_list(2, [&](const std::string& key, std::string_view value) {
      if (value == "[") return false;
      std::string text = value.starts_with('"') ? without_entities(value.substr(1, value.size() - 2))
                                                : std::string(without_numpy_type(value));
      if (key == (is_edge ? "source" : "id")) {
        element_.id = std::move(text);
      } else if (key == "target" && is_edge) {
        element_.target = std::move(text);
      } else {
        if (key == "directed") element_.arrow = text == "0" ? Arrow::both_ways : Arrow::one_way;  // as Gephi writes
        element_.add(key, std::move(text), source_);
      }
      return false;
    });
    visit_(element_);
  }

  TextSource& source_;
  const Context& context_;
  const ElementVisitor& visit_;
  TextBlock block_;
  std::string_view rest_;
  std::string long_string_;
  std::uint64_t line_;
  Arrow arrow_ = Arrow::both_ways;
  Element element_;
};

}  // namespace

// Only a few pairs, such as Creator and Version, come before the graph.
bool looks_like_gml(std::string_view opening) {
  std::uint64_t line = 0;
  for (int tokens = 0; tokens < 200 && !opening.empty(); ++tokens) {
    if (lower_case(take_gml_token(opening, line).substr(0, 6)) != "graph") continue;
    if (std::string_view rest = opening; take_gml_token(rest, line) == "[") return true;
  }
  return false;
}

void parse_gml(TextSource& source, const Context& context, const ElementVisitor& visit) {
  GmlParser(source, context, visit).parse();
}

}  // namespace entrain
