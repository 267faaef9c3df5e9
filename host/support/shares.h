#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace entrain {

// Items in consecutive ranges, one for each owner.
class Shares {
 public:
  static Shares even(std::size_t items, std::size_t owners) {
    Shares shares;
    for (std::size_t owner = 1; owner <= owners; ++owner)
      shares.bounds_.push_back((items * owner + owners - 1) / owners);
    return shares;
  }

  // Of about equal work.
  static Shares balanced(std::span<const std::uint64_t> work, std::size_t owners) {
    const auto each = static_cast<double>(std::reduce(work.begin(), work.end())) / static_cast<double>(owners);
    Shares shares;
    std::uint64_t done = 0;
    for (std::size_t owner = 1, item = 0; owner < owners; ++owner) {
      const auto wanted = static_cast<std::uint64_t>(each * static_cast<double>(owner));
      while (item < work.size() && done + work[item] / 2 <= wanted) done += work[item++];
      shares.bounds_.push_back(item);
    }
    shares.bounds_.push_back(work.size());
    return shares;
  }

  std::size_t begin(std::size_t owner) const { return bounds_[owner]; }
  std::size_t end(std::size_t owner) const { return bounds_[owner + 1]; }
  int owner_of(std::size_t item) const {
    return static_cast<int>(std::ranges::upper_bound(bounds_, item) - bounds_.begin()) - 1;
  }

  // The work of the busiest owner.
  std::uint64_t most_of(std::span<const std::uint64_t> work) const {
    std::uint64_t most = 0;
    for (std::size_t owner = 0; owner + 1 < bounds_.size(); ++owner)
      most = std::max(most, std::reduce(work.data() + begin(owner), work.data() + end(owner)));
    return most;
  }

 private:
  std::vector<std::size_t> bounds_{0};
};

}  // namespace entrain
