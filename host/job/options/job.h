// All that a front end can ask for.
#pragma once

#include <string>

#include "entrain/options.h"

namespace entrain {

struct Job : Options {
  std::string graph;
  // In place of `inflation` or `resolution`: several values such as "1.4,2,4", or "auto". OptionSpec::set fills them.
  std::string inflations;
  std::string resolutions;
  std::string output;
  std::string output_format = "labels";
  std::string summary;
  std::string report;
  bool quiet = false;
  bool print_clusters = true;   // to standard output, when there is no `output`
  bool returns_levels = false;  // even if no output shows them
  // For a user who sees neither flags nor this machine's files: the summary and the report then say it this way.
  std::string (*reworded)(std::string_view message) = nullptr;

  // For `entrain score`.
  std::string clusters_format = "auto";
  std::string label_column;
  std::string truth;
  std::string complexes;
  std::string annotations;
};

}  // namespace entrain
