// Numbers as spreadsheets write them: 1,5 and 1.234,5 and 1,234.5 and 1 234,5.
#pragma once

#include <optional>
#include <string_view>

namespace entrain {

// A lone "1,234" or "1.234" is read as thousands only if the decimal mark `is_stated`, and not just inferred.
std::optional<double> parse_with_marks(std::string_view text, bool decimal_comma, bool is_stated);

// With either mark.
bool is_number(std::string_view text);

// Works out a file's decimal mark from some of its numbers.
class DecimalEvidence {
 public:
  void see(std::string_view text);

  // Semicolons are what spreadsheets separate fields with where the comma is decimal.
  bool shows_commas(bool among_semicolons) const {
    return commas_ + (among_semicolons ? unclear_commas_ : 0) > points_;
  }

  // Whether "1.234" stands among whole numbers, with nothing to show that its point is decimal.
  bool points_may_group() const { return unclear_points_ > 0 && whole_ > 0 && points_ == 0; }

 private:
  int whole_ = 0;
  int unclear_points_ = 0;
  int commas_ = 0;
  int points_ = 0;
  int unclear_commas_ = 0;
};

}  // namespace entrain
