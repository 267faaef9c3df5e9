// A short, seeded fuzz of every reader, which matters most in the build with sanitizers.
#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <set>
#include <sstream>

#include "tests/fuzz/target.h"

// CMake gives the full path.
#ifndef ENTRAIN_FUZZ_SEEDS
#define ENTRAIN_FUZZ_SEEDS "tests/fuzz/seeds"
#endif

namespace entrain::testing {
namespace {

std::vector<std::string> seed_files() {
  std::set<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(ENTRAIN_FUZZ_SEEDS)) paths.insert(entry);
  std::vector<std::string> seeds;
  for (const auto& path : paths) {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    seeds.push_back(content.str());
  }
  return seeds;
}

void mutate(std::string& text, const std::string& donor, std::mt19937& random) {
  constexpr std::string_view kBytes = " \t\n\r\"',;|#%*$:()[]{}<>&/-.e019a\xff\xc3";
  const std::size_t at = random() % (text.size() + 1);
  const std::size_t length = random() % 3 == 0 ? random() % 40 : random() % 3;
  switch (random() % 6) {
    case 0:
      text.replace(at, length, donor, random() % donor.size(), random() % 40);
      break;
    case 1:
      text.insert(at, text.substr(random() % (text.size() + 1), length));
      break;
    case 2:
      text.erase(at, random() % 4 == 0 ? text.size() : length);
      break;
    case 3:
      text.replace(at, 1, 1, static_cast<char>(random()));
      break;
    default:
      text.replace(at, random() % 2, 1, kBytes[random() % kBytes.size()]);
  }
}

TEST(Fuzz, TheSeedsReachEveryReader) {
  std::set<std::string> formats;
  for (const std::string& seed : seed_files()) formats.insert(read_in_every_way(seed, 0));
  EXPECT_THAT(formats, ::testing::IsSupersetOf({"edgelist", "csv",     "tsv",       "matrix", "mtx",    "metis",
                                                "gml",      "graphml", "pajek",     "sif",    "string", "mitab",
                                                "konect",   "blast",   "cytoscape", "mci",    "xgmml",  "dimacs",
                                                "lgl",      "adjlist", "phylip",    "npz"}));
}

TEST(Fuzz, DamagedFilesAreReadOrRefused) {
  constexpr int kTrials = 6000;
  const std::vector<std::string> seeds = seed_files();
  std::mt19937 random(1);
  int accepted = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::string text = seeds[trial % seeds.size()];
    for (auto edits = 1 + random() % 3; edits > 0; --edits) mutate(text, seeds[random() % seeds.size()], random);
    const unsigned choice = trial % 3 == 0 ? random() % 256 : 0;
    ASSERT_NO_THROW(accepted += static_cast<int>(!read_in_every_way(text, choice).empty()))
        << "choice " << choice << ", text " << ::testing::PrintToString(text);
  }
  EXPECT_GT(accepted, kTrials / 10);
}

}  // namespace
}  // namespace entrain::testing
