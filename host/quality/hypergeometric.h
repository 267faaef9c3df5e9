// How many of `drawn` items, taken at random from `total`, are among `marked`.
#pragma once

#include <algorithm>
#include <cmath>

namespace entrain {

struct Hypergeometric {
  double total;
  double marked;
  double drawn;

  double fewest() const { return std::max(0.0, marked + drawn - total); }
  double most() const { return std::min(marked, drawn); }
  double mode() const { return std::floor((marked + 1) * (drawn + 1) / (total + 2)); }

  double log_chance(double hits) const {
    return static_cast<double>(log_choose(marked, hits) + log_choose(total - marked, drawn - hits) -
                               log_choose(total, drawn));
  }

  // Calls visit(hits, chance / chance of `start`) from `start` on by `step`, +1 or -1, until the rest can't matter.
  template <class Visit>
  void walk(double start, double step, const Visit& visit) const {
    constexpr double kNegligible = 1e-18;
    for (double hits = start, ratio = 1; hits >= fewest() && hits <= most() && ratio > kNegligible; hits += step) {
      visit(hits, ratio);
      ratio *= step > 0 ? rise(hits) : 1 / rise(hits - 1);
    }
  }

  // The logarithm keeps its precision far below the smallest double.
  double log_chance_of_at_least(double hits) const {
    if (hits <= fewest()) return 0;
    const bool upper_tail = hits > mode();
    const double start = upper_tail ? hits : hits - 1;
    double sum = 0;
    walk(start, upper_tail ? 1 : -1, [&](double /*hits*/, double ratio) { sum += ratio; });
    const double log_tail = log_chance(start) + std::log(sum);
    return upper_tail ? log_tail : std::log1p(-std::exp(log_tail));
  }

 private:
  // In extended precision, because the three terms nearly cancel.
  static long double log_choose(long double from, long double count) {
    int sign = 0;
    return lgammal_r(from + 1, &sign) - lgammal_r(count + 1, &sign) - lgammal_r(from - count + 1, &sign);
  }

  // The chance of hits + 1 over that of hits.
  double rise(double hits) const {
    return (marked - hits) * (drawn - hits) / ((hits + 1) * (total - marked - drawn + hits + 1));
  }
};

}  // namespace entrain
