#include "mpi/ranks.h"

#include <limits>
#include <utility>

#include "entrain/error.h"

namespace entrain::mpi {
namespace {

constexpr int kTag = 0;
// Edges travel as 32-bit words.
constexpr int kWordsPerEdge = sizeof(Edge) / sizeof(std::uint32_t);

int words_in(std::span<const Edge> edges) {
  if (edges.size() > std::numeric_limits<int>::max() / kWordsPerEdge) {
    throw ResourceError("a message between two ranks would pass MPI's limit; use more ranks");
  }
  return static_cast<int>(edges.size()) * kWordsPerEdge;
}

}  // namespace

Ranks::Ranks(MPI_Comm group) : group_(group) {
  MPI_Comm_rank(group, &rank_);
  MPI_Comm_size(group, &count_);
}

void Ranks::together(const std::function<void()>& work) const {
  SharedFailure failure{};
  try {
    work();
  } catch (...) {
    failure = {current_failure()};
  }
  const auto first_failed = static_cast<int>(reduced<std::uint32_t>(failure.exit_code != 0 ? rank_ : count_, MPI_MIN));
  if (first_failed == count_) return;
  MPI_Bcast(&failure.exit_code, 1, MPI_INT, first_failed, group_);
  if (rank_ != first_failed) failure.message.clear();
  throw SharedFailure(std::move(failure));
}

void Ranks::on_first(const std::function<void()>& work) const {
  together([&] {
    if (is_first()) work();
  });
}

// In pairs, since MPI_Alltoallv wants one buffer each way, with offsets that fit an int.
Parcels Ranks::exchange(Parcels parcels) const {
  std::vector<int> outgoing(count_);
  std::vector<int> incoming(count_);
  for (int other = 0; other < count_; ++other) outgoing[other] = other == rank_ ? 0 : words_in(parcels[other]);
  MPI_Alltoall(outgoing.data(), 1, MPI_INT, incoming.data(), 1, MPI_INT, group_);

  Parcels received(count_);
  for (int other = 0; other < count_; ++other) received[other].resize(incoming[other] / kWordsPerEdge);
  received[rank_] = std::move(parcels[rank_]);
  std::vector<MPI_Request> requests;
  requests.reserve(2 * count_);
  for (int other = 0; other < count_; ++other) {
    if (incoming[other] > 0) {
      MPI_Irecv(received[other].data(), incoming[other], MPI_UINT32_T, other, kTag, group_, &requests.emplace_back());
    }
    if (outgoing[other] > 0) {
      MPI_Isend(parcels[other].data(), outgoing[other], MPI_UINT32_T, other, kTag, group_, &requests.emplace_back());
    }
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return received;
}

void Ranks::send(std::span<const Edge> edges, int to) const {
  MPI_Send(edges.data(), words_in(edges), MPI_UINT32_T, to, kTag, group_);
}

EdgeBatch Ranks::receive(int from) const {
  MPI_Status status;
  MPI_Probe(from, kTag, group_, &status);
  int words = 0;
  MPI_Get_count(&status, MPI_UINT32_T, &words);
  EdgeBatch edges(words / kWordsPerEdge);
  MPI_Recv(edges.data(), words, MPI_UINT32_T, from, kTag, group_, MPI_STATUS_IGNORE);
  return edges;
}

}  // namespace entrain::mpi
