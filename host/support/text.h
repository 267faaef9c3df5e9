// Small helpers for reading text and for writing messages.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace entrain {

inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n' || c == '\v' || c == '\f'; }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline bool is_comment_or_blank(std::string_view line) {
  line = trimmed(line);
  return line.empty() || line.front() == '#';
}

// Removes and returns the first line of `text`, without its line ending.
inline std::string_view take_line(std::string_view& text) {
  const std::size_t end = text.find('\n');
  std::string_view line = text.substr(0, end);
  text.remove_prefix(end == std::string_view::npos ? text.size() : end + 1);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

// Removes and returns the first run of non-blank characters; empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  std::size_t begin = 0;
  while (begin < text.size() && is_blank(text[begin])) ++begin;
  std::size_t end = begin;
  while (end < text.size() && !is_blank(text[end])) ++end;
  const std::string_view word = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return word;
}

// Both parsers want the whole text to be the number.
template <class Integer>
std::optional<Integer> parse_integer(std::string_view text) {
  Integer value = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (status != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<double> parse_real(std::string_view text);

// "512", "64K", "1.5GB": a positive amount, in powers of 1024.
std::optional<std::uint64_t> parse_bytes(std::string_view text);

std::string lower_case(std::string_view text);

// The bytes of the well-formed UTF-8 character that `text` starts with, or 0 if there is none.
std::size_t utf8_length(std::string_view text);
void append_utf8(std::string& text, char32_t character);

// Tabs and line breaks become spaces, so that the text fits one field of a tab-separated line.
std::string on_one_line(std::string_view text);
inline bool breaks_a_field(char c) { return c == '\t' || c == '\n' || c == '\r'; }

// With control characters and stray bytes escaped, so that a terminal shows the text and doesn't obey it.
std::string printable(std::string_view text);

// A user's text made fit for a message: printable, in quotes, and cut short.
std::string in_quotes(std::string_view text);

// "1 node", "18,195 nodes".
std::string counted(std::uint64_t count, std::string_view noun, std::string_view plural = {});

// "12.3 MB", in powers of 1024.
std::string readable_bytes(std::uint64_t bytes);

// "40 seconds", "3 minutes", "5 hours" or "2 days".
std::string readable_time(double seconds);

}  // namespace entrain
