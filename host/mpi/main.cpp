// Starts and ends MPI, and sees to it that a failure on any rank ends them all with one exit code.
#include <fmt/format.h>

#include <cmath>
#include <exception>

#include "io/output_file.h"
#include "mpi/arguments.h"
#include "mpi/spread_job.h"

namespace entrain::mpi {
namespace {

void require_square(int ranks) {
  const auto side = static_cast<int>(std::sqrt(ranks));
  if (side * side == ranks) return;
  throw InputError(fmt::format("the number of ranks must be a square, but it is {}; start {} or {}", ranks, side * side,
                               (side + 1) * (side + 1)));
}

// Returns the exit code of work that all ranks do together.
int exit_code_of(const std::function<void()>& work) {
  try {
    work();
    return 0;
  } catch (const SharedFailure& failure) {
    return failure.message.empty() ? failure.exit_code : report_failure(failure);
  } catch (...) {
    // The others are waiting for this rank, who knows where.
    const int exit_code = report_failure(current_failure());
    MPI_Abort(MPI_COMM_WORLD, exit_code);
    return exit_code;
  }
}

int run_on_ranks(const Job& job, const std::exception_ptr& bad_arguments) {
  const Ranks world(MPI_COMM_WORLD);
  const int exit_code = exit_code_of([&] {
    world.together([&] {
      if (bad_arguments) std::rethrow_exception(bad_arguments);
      require_square(world.count());
    });
  });
  if (exit_code != 0) return exit_code;
  const Grid grid;  // outlives any failure, since freeing it takes all the ranks
  return exit_code_of([&] { run_spread_job(grid, job); });
}

}  // namespace
}  // namespace entrain::mpi

int main(int argc, char** argv) {
  entrain::mpi::Arguments arguments;
  std::exception_ptr bad_arguments;
  try {
    arguments = entrain::mpi::parse_arguments(std::span(argv, argc));
    // Without MPI, which a login node may not be able to start.
    if (!arguments.answer.empty()) {
      (entrain::OutputFile("-") << arguments.answer).commit();
      return 0;
    }
  } catch (...) {
    bad_arguments = std::current_exception();
  }

  int thread_support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_support);
  entrain::handle_signals();
  const int exit_code = entrain::mpi::run_on_ranks(arguments.job, bad_arguments);
  MPI_Finalize();
  return exit_code;
}
