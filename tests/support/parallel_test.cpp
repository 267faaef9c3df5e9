#include "support/parallel.h"

#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <latch>
#include <random>
#include <stdexcept>
#include <thread>

namespace entrain {
namespace {

void expect_each_index_once(std::uint32_t seed) {
  std::mt19937 random(seed);
  for (int round = 0; round < 500; ++round) {
    const Context context(static_cast<int>(1 + random() % 6));
    std::vector<int> visits(random() % 200);
    std::vector<std::atomic<int>> inside(context.threads());
    parallel_pieces(context, visits.size(), 1 + random() % 9, [&](std::size_t begin, std::size_t end, int worker) {
      EXPECT_EQ(++inside.at(worker), 1);
      for (std::size_t index = begin; index < end; ++index) ++visits[index];
      --inside[worker];
    });
    ASSERT_EQ(visits, std::vector<int>(visits.size(), 1));
  }
}

TEST(Parallel, CallersSideBySideEachVisitEveryIndexOnce) {
  const std::jthread other(expect_each_index_once, 1);
  expect_each_index_once(2);
}

void expect_all_to_take_part() {
  std::latch all_inside(4);
  std::vector<int> pieces(4);
  parallel_pieces(Context(4), 4, 1, [&](std::size_t /*begin*/, std::size_t /*end*/, int worker) {
    all_inside.arrive_and_wait();
    ++pieces.at(worker);
  });
  EXPECT_EQ(pieces, std::vector<int>(4, 1));
}

TEST(Parallel, EveryThreadTakesPart) { expect_all_to_take_part(); }

TEST(Parallel, AForkedChildHasThreadsOfItsOwnAndEnds) {
  expect_all_to_take_part();
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    expect_all_to_take_part();
    std::exit(::testing::Test::HasFailure() ? 1 : 0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  expect_all_to_take_part();
}

TEST(Parallel, AnInnerLoopStaysOnItsThread) {
  const Context context(3);
  std::atomic<int> visits = 0;
  parallel_for(context, 30, 1, [&](std::size_t /*outer*/) {
    const auto thread = std::this_thread::get_id();
    parallel_for(context, 30, 1,
                 [&](std::size_t /*inner*/) { visits += std::this_thread::get_id() == thread ? 1 : 0; });
  });
  EXPECT_EQ(visits, 900);
}

TEST(Parallel, AnExceptionReachesTheCallerAndLaterLoopsRun) {
  const auto fail_once = [](std::size_t index) {
    if (index == 77) throw std::domain_error("77");
  };
  EXPECT_THROW(parallel_for(Context(4), 100, 1, fail_once), std::domain_error);
  expect_each_index_once(3);
}

}  // namespace
}  // namespace entrain
