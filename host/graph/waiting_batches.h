#pragma once

#include <array>
#include <optional>
#include <utility>

#include "graph/build.h"
#include "support/memory_budget.h"
#include "support/spill_file.h"

namespace entrain {

// Edges that wait on disk, if memory can't hold both them and the graph that is built from them.
class WaitingBatches {
 public:
  WaitingBatches(EdgeBatches& batches, std::uint64_t graph_bytes) : batches_(batches) {
    constexpr std::uint64_t kWorkingBytes = 4 << 20;
    if (graph_bytes < kWorkingBytes || memory_room() > graph_bytes + graph_bytes / 8 + kWorkingBytes) return;
    file_.emplace();
    for (auto& batch : batches) {
      std::array pieces{piece_at(batch.data(), batch.size())};
      places_.emplace_back(file_->append(pieces), batch.size());
      batch = EdgeBatches::value_type();
    }
  }

  // Once for each batch, from any thread.
  EdgeBatches::value_type take(std::size_t index) {
    if (!file_) return std::exchange(batches_[index], {});
    EdgeBatches::value_type batch(places_[index].second);
    std::array pieces{piece_at(batch.data(), batch.size())};
    file_->read(pieces, places_[index].first);
    return batch;
  }

 private:
  EdgeBatches& batches_;
  std::optional<SpillFile> file_;
  std::vector<std::pair<std::uint64_t, std::size_t>> places_;
};

}  // namespace entrain
