#pragma once

#include <cstdint>
#include <string>

#include "io/table/rows.h"
#include "support/names.h"

namespace entrain {

// A first row that may be a header, which is known only at the end. Until then its names are the first nodes.
struct DoubtfulRow {
  DoubtfulRow(const Row& row, std::string_view record, std::uint64_t at, Dialect dialect);

  // `rows` counts those after this one. Warns where the user should check the verdict.
  bool is_header(const Names& names, std::uint64_t rows, const TextSource& source, const Context& context) const;

  std::string text;
  std::string weight;
  std::uint64_t line;
  FirstRow kind;
  NodeId name_count;
  bool is_in_csv;  // where a header is the rule
  bool names_recur = false;
};

}  // namespace entrain
