#include "io/weights.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "graph/distance_weights.h"
#include "io/decimal_marks.h"
#include "io/edge_sink.h"
#include "support/text.h"

namespace entrain {
namespace {

// Search tools report e-values up to 10, and most are tiny. Similarities hardly ever look like that.
constexpr double kTinyEValue = 1e-10;
constexpr double kSmallEValue = 1e-5;
constexpr double kLargestEValue = 10;

const char* cause_of_not_finite(double value) {
  return value > 0 ? "is not a finite number; cap it, as with --max-weight 1000, or remove the edge"
                   : "is not a finite number; correct it or remove the edge";
}

}  // namespace

WeightReader::WeightReader(const TextSource& source, const Options& options)
    : source_(&source),
      sink_(source.edge_sink() != nullptr && source.edge_sink()->weight_of ? source.edge_sink() : nullptr),
      neg_log_(options.transform == "neg-log10"),
      distances_(entrain::reads_distances(options)),
      transform_is_stated_(options.transform != "auto" || distances_),
      min_weight_(options.min_weight),
      max_weight_(options.max_weight),
      max_distance_(options.max_distance),
      has_rules_(distances_ || min_weight_ || max_weight_ || sink_ != nullptr),
      ignored_(options.weight_column == "none"),
      decimal_comma_(options.decimal == "comma"),
      decimal_is_stated_(options.decimal != "auto"),
      reads_as_mcl_(options.format == "mcl-abc" || options.format == "mci") {}

double WeightReader::number_in(std::string_view text, std::uint64_t line) const {
  std::optional<double> number = decimal_comma_ ? std::nullopt : parse_real(text);
  if (!number) number = parse_with_marks(text, decimal_comma_, decimal_is_stated_);
  if (number && is_allowed(*number)) return *number;
  std::string cause = "is not a number; correct it, or give --weight-column another column or none";
  if (number) {
    cause = cause_of_not_finite(*number);
  } else if (parse_with_marks(text, false, true) || parse_with_marks(text, true, true)) {
    cause = decimal_is_stated_
                ? "doesn't fit --decimal; correct it"
                : "has a mark that may be decimal or group thousands; give --decimal comma or --decimal point";
  }
  source_->fail(line, "the weight " + in_quotes(text) + " " + cause);
}

std::optional<float> WeightReader::read_by_every_rule(std::string_view text, std::uint64_t line) {
  if (text.empty() || ignored_) {
    if (neg_log_) source_->fail(line, "the edge has no weight for --transform neg-log10 to work on; add one");
    if (distances_) source_->fail(line, "the edge has no distance; add one, or choose it with --weight-column");
    ++missing_;
    return weight_for(1, {}, line);
  }
  const double value = number_in(text, line);
  note_given(value);
  return weight_for(value, text, line);
}

std::optional<float> WeightReader::take(double value, std::string_view text, std::uint64_t line) {
  if (ignored_) return read_by_every_rule({}, line);
  if (!is_allowed(value)) refuse(value, text, line, cause_of_not_finite(value));
  note_given(value);
  return weight_for(value, text, line);
}

void WeightReader::refuse(double value, std::string_view text, std::uint64_t line, std::string_view cause) const {
  source_->fail(line, fmt::format("the {} {} {}", distances_ ? "distance" : "weight",
                                  text.empty() ? fmt::format("{:g}", value) : in_quotes(text), cause));
}

void WeightReader::note_given(double value) {
  ++given_;
  tiny_ += static_cast<std::uint64_t>(value > 0 && value < kTinyEValue);
  small_ += static_cast<std::uint64_t>(value >= 0 && value < kSmallEValue);
  zeros_ += static_cast<std::uint64_t>(value == 0);
  largest_ = std::max(largest_, value);
  least_positive_ = std::min(least_positive_, value > 0 ? value : HUGE_VAL);
}

// Small weights alone may be shares of a total. E-values also span many powers of ten, or round to 0.
bool WeightReader::look_like_e_values() const {
  const bool are_spread = largest_ > 1e4 * least_positive_ || (zeros_ > given_ / 10 && least_positive_ < kSmallEValue);
  return largest_ <= kLargestEValue && (tiny_ > given_ / 10 || (small_ > given_ / 2 && are_spread));
}

// Of Unix, in seconds or milliseconds, from 1980 to 2100.
bool WeightReader::look_like_times() const {
  const auto lie_in = [&](double unit) { return least_positive_ >= 3.1e8 * unit && largest_ <= 4.1e9 * unit; };
  return given_ >= 3 && least_positive_ < largest_ && (lie_in(1) || lie_in(1000));
}

std::optional<float> WeightReader::weight_for(double value, std::string_view text, std::uint64_t line) {
  if (sink_ != nullptr) return sink_->weight_of(value);
  const auto fail = [&, written = value](const char* cause) { refuse(written, text, line, cause); };
  if (distances_) {
    if (value < kLeastDistance) fail("is negative; correct it, or choose another column with --weight-column");
    if (value > max_distance_.value_or(std::numeric_limits<float>::max())) {
      ++too_far_;
      return std::nullopt;
    }
    if (!max_distance_) return static_cast<float>(value);
    value = weight_within_cut(value, *max_distance_);
  }
  if (neg_log_) {
    if (value < 0) fail("is negative, so it has no logarithm; leave out --transform");
    value = std::min(kLargestNegLog, 0 - std::log10(value));  // negating would turn 0 into -0
  }
  if (min_weight_ && value < *min_weight_) {
    ++dropped_;
    return std::nullopt;
  }
  if (value < 0 && e_values_) {
    ++weak_hits_;
    return 0;
  }
  if (value < 0) {
    fail(neg_log_ ? "is above 1, so its -log10 is negative; --min-weight 0 drops such edges"
                  : "is negative; --min-weight 0 drops such edges");
  }
  const auto weight = static_cast<float>(max_weight_ ? std::min(value, *max_weight_) : value);
  if (weight > std::numeric_limits<float>::max()) fail("is past the limit of 3.4e38; scale the weights down");
  underflowed_ += static_cast<std::uint64_t>(weight == 0 && value > 0);
  return weight;
}

void WeightReader::absorb(const WeightReader& other) {
  given_ += other.given_;
  missing_ += other.missing_;
  weak_hits_ += other.weak_hits_;
  tiny_ += other.tiny_;
  underflowed_ += other.underflowed_;
  dropped_ += other.dropped_;
  too_far_ += other.too_far_;
  small_ += other.small_;
  zeros_ += other.zeros_;
  largest_ = std::max(largest_, other.largest_);
  least_positive_ = std::min(least_positive_, other.least_positive_);
}

void WeightReader::finish(Origin& origin, const Context& context) const {
  origin.weighted = given_ > 0;
  origin.below_min_weight = dropped_;
  origin.past_max_distance = too_far_;
  origin.zero_weights = zeros_;
  if (neg_log_) origin.transform = "neg-log10";
  if (distances_) origin.transform = "distance";
  if (weights_are_expected_ && given_ > 0 && missing_ > 0) {
    context.warn(source_->located(0, "no weight for " + counted(missing_, "edge") + ", so each counts as 1"));
  }
  if (weak_hits_ > 0) {
    context.warn(source_->located(
        0, "weight 0 for " + counted(weak_hits_, "hit") + " with an e-value above 1; --min-weight 0 drops them"));
  }
  if (sink_ != nullptr || distances_) return;
  if (e_values_ && !transform_is_stated_ && given_ >= 8 && zeros_ == 0 && least_positive_ > 0.01 && largest_ <= 1) {
    context.warn(
        source_->located(0,
                         "no e-value is below 0.01, so they may be TM-scores, where larger means more alike; if "
                         "they are, add --transform none"));
  } else if (!reads_as_mcl_ && look_like_times()) {
    context.warn(source_->located(0, "the weights look like Unix times; if they are, add --weight-column none"));
  } else if (!neg_log_ && !transform_is_stated_ && look_like_e_values()) {
    context.warn(source_->located(
        0, "the weights look like e-values, where smaller means more alike; if they are, add --transform neg-log10"));
  } else if (underflowed_ > 0) {
    context.warn(source_->located(
        0, counted(underflowed_, "weight") + " below 1e-45 counted as 0; scale the weights up, or see --transform"));
  }
}

}  // namespace entrain
