#include "io/decimal_marks.h"

#include <string>

#include "support/text.h"

namespace entrain {
namespace {

std::size_t leading_digits(std::string_view text) {
  std::size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  return count;
}

// A space, a no-break space of either width, or the Swiss apostrophe.
std::size_t group_gap(std::string_view text) {
  for (const std::string_view gap : {" ", "\xc2\xa0", "\xe2\x80\xaf", "'"}) {
    if (text.starts_with(gap)) return gap.size();
  }
  return 0;
}

}  // namespace

std::optional<double> parse_with_marks(std::string_view text, bool decimal_comma, bool is_stated) {
  const char decimal = decimal_comma ? ',' : '.';
  const char grouping = decimal_comma ? '.' : ',';
  const std::size_t sign = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
  const std::size_t digits = leading_digits(text.substr(sign));
  std::string plain(text.substr(0, sign + digits));
  const bool may_group = digits >= 1 && digits <= 3 && text[sign] != '0';
  text.remove_prefix(plain.size());

  int marked_groups = 0;
  while (may_group) {
    const std::size_t gap = text.starts_with(grouping) ? 1 : group_gap(text);
    if (gap == 0 || leading_digits(text.substr(gap)) != 3) break;
    marked_groups += static_cast<int>(text.front() == grouping);
    plain += text.substr(gap, 3);
    text.remove_prefix(gap + 3);
  }
  if (text.starts_with(decimal) && digits > 0) {
    plain += '.';
    text.remove_prefix(1);
  } else if (marked_groups == 1 && !is_stated) {
    return std::nullopt;
  }
  if (text.find('.') != std::string_view::npos) return std::nullopt;
  return parse_real(plain += text);
}

bool is_number(std::string_view text) {
  if (parse_real(text)) return true;
  const bool may_be = leading_digits(text) > 0 || text.starts_with('-') || text.starts_with('+');
  return may_be && (parse_with_marks(text, true, true) || parse_with_marks(text, false, true));
}

void DecimalEvidence::see(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) {
    whole_ += static_cast<int>(leading_digits(text) > 0);
    return;
  }
  const bool as_comma = parse_with_marks(text, true, true).has_value();
  const bool as_point = parse_real(text) || parse_with_marks(text, false, true);
  commas_ += static_cast<int>(as_comma && !as_point);
  points_ += static_cast<int>(as_point && !as_comma);
  if (as_point && as_comma) ++(text.find(',') == std::string_view::npos ? unclear_points_ : unclear_commas_);
}

}  // namespace entrain
