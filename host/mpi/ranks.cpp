#include "mpi/ranks.h"

#include <petscsf.h>

#include <limits>
#include <optional>
#include <utility>

#include "entrain/error.h"

namespace entrain::mpi {
namespace {

void check_petsc(PetscErrorCode code) {
  if (code == PETSC_ERR_MEM) throw std::bad_alloc();
  if (code != 0) throw ResourceError("the ranks can't exchange data (PETSc's error " + std::to_string(code) + ")");
}

// PETSc's pattern of communication: each leaf on this rank takes its value from a root on some rank.
class StarForest {
 public:
  StarForest(std::uint64_t roots, std::vector<PetscSFNode> leaves) : leaves_(std::move(leaves)) {
    if (std::max(roots, leaves_.size()) > std::numeric_limits<PetscInt>::max())
      throw ResourceError("a message between ranks would pass PETSc's limit; use more ranks");
    check_petsc(PetscSFCreate(PETSC_COMM_WORLD, &forest_));
    check_petsc(PetscSFSetGraph(forest_, static_cast<PetscInt>(roots), static_cast<PetscInt>(leaves_.size()), nullptr,
                                PETSC_COPY_VALUES, leaves_.data(), PETSC_USE_POINTER));
  }
  StarForest(const StarForest&) = delete;
  StarForest& operator=(const StarForest&) = delete;
  ~StarForest() { PetscSFDestroy(&forest_); }

  void fetch(std::size_t unit_bytes, const void* roots, void* leaves) {
    MPI_Datatype unit = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(static_cast<int>(unit_bytes / sizeof(int)), MPI_INT, &unit);
    MPI_Type_commit(&unit);
    check_petsc(PetscSFBcastBegin(forest_, unit, roots, leaves, MPI_REPLACE));
    check_petsc(PetscSFBcastEnd(forest_, unit, roots, leaves, MPI_REPLACE));
    MPI_Type_free(&unit);
  }

 private:
  std::vector<PetscSFNode> leaves_;
  PetscSF forest_ = nullptr;
};

struct ParcelPlace {
  std::uint64_t first_unit;
  std::uint64_t bytes;
};

struct Outcome {
  int exit_code;
  bool has_message;
  bool is_shortage;
};

}  // namespace

Ranks::Ranks() {
  int thread_support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_support);
  // A user's settings for other programs, and PETSc's own reports of signals, are not wanted here.
  check_petsc(PetscOptionsSetValue(nullptr, "-skip_petscrc", nullptr));
  check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  check_petsc(PetscInitializeNoArguments());
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
}

Ranks::~Ranks() {
  PetscFinalize();
  MPI_Finalize();
}

void Ranks::together(const std::function<void()>& work) const {
  SharedFailure failure{};
  bool is_shortage = false;
  try {
    work();
  } catch (const SharedFailure& shared) {
    failure = shared;
  } catch (const BudgetExceeded&) {
    is_shortage = true;
  } catch (...) {
    failure = {current_failure()};
  }
  const std::vector<Outcome> outcomes = each_of(Outcome{failure.exit_code, !failure.message.empty(), is_shortage});
  if (const auto first = std::ranges::find(outcomes, true, &Outcome::has_message); first != outcomes.end())
    throw SharedFailure{{first->exit_code, first - outcomes.begin() == rank_ ? failure.message : ""}};
  if (std::ranges::any_of(outcomes, &Outcome::is_shortage)) throw SharedShortage();
}

void Ranks::on_first(const std::function<void()>& work) const {
  together([&] {
    if (is_first()) work();
  });
}

Parcels Ranks::exchange(Parcels parcels) const {
  if (count_ == 1) return parcels;
  std::vector<ParcelPlace> sent;
  std::vector<PetscSFNode> leaves;
  for (int other = 0; other < count_; ++other) {
    const std::span<std::byte> parcel = parcels.as<std::byte>(other);
    sent.push_back({(parcel.data() - parcels.all_bytes().data()) / Parcels::kUnit, parcel.size()});
    leaves.push_back({other, rank_});
  }
  std::vector<ParcelPlace> coming(count_);
  StarForest(count_, std::exchange(leaves, {})).fetch(sizeof(ParcelPlace), sent.data(), coming.data());

  std::optional<Parcels> received;
  together([&] {
    std::vector<std::uint64_t> sizes;
    for (int other = 0; other < count_; ++other) {
      const auto [first_unit, bytes] = coming[other];
      sizes.push_back(bytes);
      received_bytes_ += other == rank_ ? 0 : bytes;
      for (std::uint64_t unit = 0; unit * Parcels::kUnit < bytes; ++unit)
        leaves.push_back({other, static_cast<PetscInt>(first_unit + unit)});
    }
    received.emplace(std::move(sizes));
  });
  StarForest(parcels.all_bytes().size() / Parcels::kUnit, std::move(leaves))
      .fetch(Parcels::kUnit, parcels.all_bytes().data(), received->all_bytes().data());
  return std::move(received).value();
}

// In pieces, since MPI takes room for a copy.
void Ranks::unite_bytes(std::span<std::byte> bytes) const {
  constexpr std::size_t kPieceBytes = 1 << 20;
  if (count_ == 1) return;
  received_bytes_ += bytes.size();
  for (std::size_t at = 0; at < bytes.size(); at += kPieceBytes) {
    const auto size = static_cast<int>(std::min(kPieceBytes, bytes.size() - at));
    MPI_Allreduce(MPI_IN_PLACE, &bytes[at], size, MPI_UNSIGNED_CHAR, MPI_BOR, MPI_COMM_WORLD);
  }
}

}  // namespace entrain::mpi
