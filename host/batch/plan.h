// A batch file, checked and expanded into single jobs.
#pragma once

#include <string>
#include <vector>

#include "job/facts/json_text.h"
#include "job/options/option_table.h"

namespace entrain {

inline constexpr int kBatchFormatVersion = 1;

struct PlannedJob {
  std::string name;
  std::string place;                // in the file, such as "jobs[2]"
  Json settings = Json::object();   // one value a key, with paths as the file has them
  std::vector<std::string> varied;  // the keys that tell it from the rest of its grid
  Job job;                          // with paths that lead from the working folder
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
};

// A batch from standard input or a pipe has no folder: its paths lead from the working one, and it has no journal.
bool is_piped(const std::string& batch_file);

// Throws InputError for the first thing that is wrong. Reads no file but this one, and writes none.
std::vector<PlannedJob> plan_batch(const std::string& path);

}  // namespace entrain
