// Sees to it that a failure on any rank ends them all with one exit code.
#include <mpi.h>

#include <exception>

#include "front/log.h"
#include "mpi/arguments.h"
#include "mpi/spread_job.h"

namespace entrain::mpi {
namespace {

int run_on_ranks(const Job& job, const std::exception_ptr& bad_arguments) {
  const Ranks ranks;
  handle_signals();
  try {
    ranks.together([&] {
      if (bad_arguments) std::rethrow_exception(bad_arguments);
    });
    run_spread_job(ranks, job);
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

}  // namespace
}  // namespace entrain::mpi

int main(int argc, char** argv) {
  entrain::mpi::Arguments arguments;
  std::exception_ptr bad_arguments;
  try {
    arguments = entrain::mpi::parse_arguments(std::span(argv, argc));
    // Without MPI, which a login node may not be able to start.
    if (!arguments.answer.empty()) {
      entrain::print(arguments.answer);
      return 0;
    }
  } catch (...) {
    bad_arguments = std::current_exception();
  }
  try {
    return entrain::mpi::run_on_ranks(arguments.job, bad_arguments);
  } catch (...) {
    return entrain::report_failure(entrain::current_failure());  // MPI or PETSc could not start
  }
}
