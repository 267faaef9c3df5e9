// From a weight's text to its value, by the same rules in every format.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "entrain/options.h"
#include "graph/graph_data.h"
#include "io/text_source.h"
#include "support/context.h"

namespace entrain {

// The weight that an e-value of 0 gets under --transform neg-log10, and the most that any gets.
inline constexpr double kLargestNegLog = 200;

class WeightReader {
 public:
  WeightReader(const TextSource& source, const Options& options);

  // What the file shows of its weights.
  void expect_decimal_commas() { decimal_comma_ = true; }
  void expect_e_values() {
    e_values_ = neg_log_ || !transform_is_stated_;
    neg_log_ = e_values_;
  }
  void expect_on_every_edge() { weights_are_expected_ = true; }

  // Empty text stands for 1. Returns nothing if the options drop the edge.
  std::optional<float> read(std::string_view text, std::uint64_t line) {
    if (!text.empty() || neg_log_ || has_rules_) return read_by_every_rule(text, line);
    ++missing_;
    return 1;
  }

  // The same for a number that is known already, and perhaps was never text.
  std::optional<float> take(double value, std::string_view text = {}, std::uint64_t line = 0);

  // As it is written. Throws InputError if it is not a number, or is an infinite one that no option deals with.
  double number_in(std::string_view text, std::uint64_t line) const;

  // Then advice about columns would name flags that `entrain mcl` lacks.
  bool reads_as_mcl() const { return reads_as_mcl_; }
  bool reads_distances() const { return distances_; }
  // Without a cut, a distance's weight depends on all the others. Then this reader hands on the distance itself.
  bool leaves_distances() const { return distances_ && !max_distance_; }
  bool drops_edges() const { return dropped_ + too_far_ > 0; }

  // Takes over what a reader of another part of the file has seen.
  void absorb(const WeightReader& other);

  // Warns of weights that are probably not what the user meant.
  void finish(Origin& origin, const Context& context) const;

 private:
  std::optional<float> read_by_every_rule(std::string_view text, std::uint64_t line);
  bool is_allowed(double value) const { return std::isfinite(value) || (value > 0 && (max_weight_ || distances_)); }
  [[noreturn]] void refuse(double value, std::string_view text, std::uint64_t line, std::string_view cause) const;
  void note_given(double value);
  bool look_like_e_values() const;
  bool look_like_times() const;
  std::optional<float> weight_for(double value, std::string_view text, std::uint64_t line);

  const TextSource* source_;
  const EdgeSink* sink_;  // only one that makes the weights itself
  bool neg_log_;
  bool distances_;
  bool transform_is_stated_;
  std::optional<double> min_weight_;
  std::optional<double> max_weight_;
  std::optional<double> max_distance_;
  bool has_rules_;
  bool ignored_;
  bool decimal_comma_;
  bool decimal_is_stated_;
  bool reads_as_mcl_;
  bool e_values_ = false;
  bool weights_are_expected_ = false;

  std::uint64_t given_ = 0;
  std::uint64_t missing_ = 0;
  std::uint64_t weak_hits_ = 0;
  std::uint64_t tiny_ = 0;
  std::uint64_t underflowed_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t too_far_ = 0;
  std::uint64_t small_ = 0;
  std::uint64_t zeros_ = 0;
  double largest_ = 0;
  double least_positive_ = HUGE_VAL;
};

}  // namespace entrain
