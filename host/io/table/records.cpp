#include "io/table/records.h"

#include "io/limits.h"

namespace entrain {

bool RecordSource::next(TextBlock& block) {
  while (unfinished_.size() <= kLongestValue && source_.next(block)) {
    if (!unfinished_.empty()) {
      block.bytes.insert(block.bytes.begin(), unfinished_.begin(), unfinished_.end());
      block.first_line = unfinished_line_;
    }
    std::string_view text = block.text();
    if (dialect_.quoting != Quoting::across_lines || text.find('"') == std::string_view::npos) return true;
    unfinished_line_ = block.first_line;
    while (!text.empty() && take_record(text, dialect_, unfinished_line_)) {
    }
    unfinished_ = text;
    block.bytes.resize(block.bytes.size() - text.size());
    if (!block.bytes.empty()) return true;
  }
  if (!unfinished_.empty()) source_.fail(unfinished_line_, kOpenQuote);
  return false;
}

}  // namespace entrain
