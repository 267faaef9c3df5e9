// A user's text as a field of a CSV file that a spreadsheet will open.
#pragma once

#include <string>
#include <string_view>

namespace entrain {

// Apostrophes are looked past, so that the guard below can be told from a name's own and taken off again.
inline bool starts_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' \n");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

// An apostrophe keeps a formula text. Semicolons are quoted too, as they separate fields in many countries.
inline std::string csv_field(std::string_view text) {
  const bool needs_quotes = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  std::string field = needs_quotes ? "\"" : "";
  if (starts_like_formula(text)) field += '\'';
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  if (needs_quotes) field += '"';
  return field;
}

inline std::string_view without_formula_guard(std::string_view text) {
  return text.starts_with('\'') && starts_like_formula(text) ? text.substr(1) : text;
}

}  // namespace entrain
