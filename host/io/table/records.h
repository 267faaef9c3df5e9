#pragma once

#include <cstdint>
#include <string>

#include "io/table/fields.h"
#include "io/text_source.h"

namespace entrain {

// Hands out blocks of whole records, so that each can be parsed apart even where quoted cells hold line breaks.
class RecordSource {
 public:
  RecordSource(TextSource& source, Dialect dialect) : source_(source), dialect_(dialect) {}

  // False at the end.
  bool next(TextBlock& block);

 private:
  TextSource& source_;
  Dialect dialect_;
  std::string unfinished_;
  std::uint64_t unfinished_line_ = 0;
};

// For the text of such a block.
inline std::string_view take_whole_record(std::string_view& text, Dialect dialect, std::uint64_t& line) {
  if (dialect.quoting == Quoting::across_lines) return take_record(text, dialect, line).value();
  ++line;
  return take_line(text);
}

}  // namespace entrain
