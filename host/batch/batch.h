// `entrain run`: many jobs from one JSON file.
#pragma once

#include <string>

namespace entrain {

struct BatchSettings {
  std::string file;
  std::string summary;  // where the comparison also goes, as JSON
  bool as_json = false;
  bool force = false;
  bool dry_run = false;
  bool quiet = false;
};

// Prints the comparison. If jobs failed it then throws, with the type of the gravest failure.
void run_batch(const BatchSettings& settings);

// The JSON Schema of a batch file.
std::string batch_schema();

}  // namespace entrain
