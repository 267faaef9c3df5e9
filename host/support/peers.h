// The processes that share a run. All of them must make the same calls in the same order.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "support/array.h"
#include "support/memory_budget.h"

namespace entrain {

// Some bytes for each peer, or from each.
class Parcels {
 public:
  // Each starts at a multiple of this, and they travel in such units.
  static constexpr std::uint64_t kUnit = 1024;

  explicit Parcels(std::vector<std::uint64_t> sizes) : sizes_(std::move(sizes)) {
    for (const std::uint64_t size : sizes_) starts_.push_back(starts_.back() + (size + kUnit - 1) / kUnit * kUnit);
    bytes_.resize(starts_.back());
  }

  template <class T>
  static Parcels of(const std::vector<std::vector<T>>& lists) {
    std::vector<std::uint64_t> sizes;
    sizes.reserve(lists.size());
    for (const std::vector<T>& list : lists) sizes.push_back(list.size() * sizeof(T));
    Parcels parcels(std::move(sizes));
    for (std::size_t peer = 0; peer < lists.size(); ++peer) std::ranges::copy(lists[peer], parcels.as<T>(peer).begin());
    return parcels;
  }

  template <class T>
  std::span<T> as(std::size_t peer) {
    return {reinterpret_cast<T*>(bytes_.data() + starts_[peer]), sizes_[peer] / sizeof(T)};
  }

  std::span<std::byte> all_bytes() { return bytes_; }

 private:
  std::vector<std::uint64_t> sizes_;
  std::vector<std::uint64_t> starts_{0};
  Array<std::byte> bytes_;
};

// Thrown on every peer at once, so that they can all try again.
class SharedShortage : public BudgetExceeded {};

// By itself this is a process that has none.
class Peers {
 public:
  virtual ~Peers() = default;

  static const Peers& alone() {
    static const Peers peers;
    return peers;
  }

  virtual int rank() const { return 0; }
  virtual int count() const { return 1; }
  bool is_first() const { return rank() == 0; }

  // Runs work that makes none of these calls. If it throws on any peer, this throws on all.
  virtual void together(const std::function<void()>& work) const { work(); }

  // Returns what came from each.
  virtual Parcels exchange(Parcels parcels) const { return parcels; }

  // The bitwise or of their tables. So where each has filled in its own part of a table of zeros, all get the whole.
  template <class Table>
  void unite(Table& table) const {
    unite_bytes(std::as_writable_bytes(std::span(table)));
  }

  // Their lists, end to end.
  template <class T>
  std::vector<T> joined(std::span<const T> own) const {
    const std::vector<std::size_t> sizes = each_of(own.size());
    std::vector<T> all(std::reduce(sizes.begin(), sizes.end()));
    std::ranges::copy(own, all.data() + std::reduce(sizes.begin(), sizes.begin() + rank()));
    unite(all);
    return all;
  }

  template <class T>
  std::vector<T> each_of(const T& own) const {
    std::vector<T> all(count());
    all[rank()] = own;
    unite(all);
    return all;
  }

  std::uint64_t sum(std::uint64_t own) const {
    const std::vector<std::uint64_t> all = each_of(own);
    return std::reduce(all.begin(), all.end());
  }

  bool any(bool own) const { return sum(own ? 1 : 0) > 0; }

 private:
  virtual void unite_bytes(std::span<std::byte> /*bytes*/) const {}
};

}  // namespace entrain
