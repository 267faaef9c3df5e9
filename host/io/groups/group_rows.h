#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "io/groups/collector.h"
#include "io/table/fields.h"

namespace entrain {

// The rows of a table of groups. Its delimiter is the one that yields most names of nodes.
class GroupRows {
 public:
  GroupRows(std::string_view text, const GroupCollector& groups);

  // Calls visit(cells, line) until it returns false. The cells last for the call.
  void for_each(const std::function<bool(const Cells&, std::uint64_t)>& visit) const;

 private:
  // The line of a quote that is never closed, or 0.
  std::uint64_t walk(const std::function<bool(const Cells&, std::uint64_t)>& visit) const;

  std::string_view text_;
  const GroupCollector& groups_;
  Dialect dialect_;
};

void read_labels(const GroupRows& rows, const std::string& label_column, GroupCollector& groups);
// The line of the header of a table of labels, or 0.
std::uint64_t label_header_line(const GroupRows& rows, const std::string& label_column, const GroupCollector& groups);

}  // namespace entrain
