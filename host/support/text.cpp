#include "support/text.h"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cctype>
#include <cmath>

namespace entrain {

std::optional<double> parse_real(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, status] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  // Out of range, the value is 0 or infinite, and the caller judges that.
  if (status == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<std::uint64_t> parse_bytes(std::string_view text) {
  std::string amount = lower_case(text);
  if (amount.ends_with('b')) amount.resize(amount.size() - (amount.ends_with("ib") ? 2 : 1));
  const std::size_t unit = amount.empty() ? std::string_view::npos : std::string_view("kmgt").find(amount.back());
  if (unit != std::string_view::npos) amount.pop_back();
  const int doublings = unit == std::string_view::npos ? 0 : 10 * static_cast<int>(unit + 1);
  const double bytes = std::ldexp(parse_real(trimmed(amount)).value_or(0), doublings);
  if (bytes >= 1 && bytes < 1e18) return static_cast<std::uint64_t>(bytes);
  return std::nullopt;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

std::size_t utf8_length(std::string_view text) {
  const auto byte = [&](std::size_t at) { return at < text.size() ? static_cast<unsigned char>(text[at]) : 0U; };
  if (byte(0) < 0x80) return text.empty() ? 0 : 1;
  const auto length = static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(byte(0))));
  if (length < 2 || length > 4) return 0;
  char32_t character = byte(0) & (0x7fU >> length);
  for (std::size_t at = 1; at < length; ++at) {
    if ((byte(at) & 0xc0) != 0x80) return 0;
    character = character << 6 | (byte(at) & 0x3f);
  }
  constexpr std::array<char32_t, 5> kLowest{0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = character >= 0xd800 && character < 0xe000;
  return character >= kLowest[length] && character <= 0x10ffff && !is_surrogate ? length : 0;
}

void append_utf8(std::string& text, char32_t character) {
  int more = 0;
  for (const char32_t lowest : {0x80, 0x800, 0x10000}) more += static_cast<int>(character >= lowest);
  text += static_cast<char>(more == 0 ? character : (0xff80U >> more) | (character >> (6 * more)));
  while (more-- > 0) text += static_cast<char>(0x80 | ((character >> (6 * more)) & 0x3f));
}

std::string on_one_line(std::string_view text) {
  std::string line(text);
  std::ranges::replace_if(line, breaks_a_field, ' ');
  return line;
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text.front());
    const bool is_control = byte < ' ' || byte == 0x7f || (text >= "\xc2\x80" && text < "\xc2\xa0");
    const std::size_t length = is_control ? 0 : utf8_length(text);
    shown += length == 0 ? fmt::format("\\x{:02x}", byte) : std::string(text.substr(0, length));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::size_t end = 0;
  while (end < std::min(kLongest, text.size())) end += std::max<std::size_t>(utf8_length(text.substr(end)), 1);
  return "'" + printable(text.substr(0, end)) + (end < text.size() ? "...'" : "'");
}

std::string counted(std::uint64_t count, std::string_view noun, std::string_view plural) {
  std::string digits = std::to_string(count);
  for (std::size_t at = digits.size(); at > 3; at -= 3) digits.insert(at - 3, ",");
  if (count == 1) return fmt::format("1 {}", noun);
  return plural.empty() ? fmt::format("{} {}s", digits, noun) : fmt::format("{} {}", digits, plural);
}

std::string readable_bytes(std::uint64_t bytes) {
  constexpr std::array kUnits{"KB", "MB", "GB", "TB", "PB"};
  double amount = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < kUnits.size(); ++unit) amount /= 1024;
  return fmt::format("{:.1f} {}", amount, kUnits[unit]);
}

std::string readable_time(double seconds) {
  constexpr std::array<std::pair<double, const char*>, 3> kUnits{{{86400, "day"}, {3600, "hour"}, {60, "minute"}}};
  const auto whole = [](double amount) { return static_cast<std::uint64_t>(std::clamp(std::round(amount), 1.0, 1e9)); };
  for (const auto& [length, name] : kUnits) {
    if (seconds >= 2 * length) return counted(whole(seconds / length), name);
  }
  return counted(whole(seconds), "second");
}

}  // namespace entrain
