// What earlier runs of a batch file finished, kept in a hidden file beside it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "batch/plan.h"

namespace entrain {

// A line of JSON a job, added as the job ends, so a run that is killed keeps what it did. It is only a cache: what
// can't be read is done again.
class Journal {
 public:
  explicit Journal(const std::string& batch_file);

  // Stands for the job's options, the content of its inputs and Entrain's version. Empty if an input is a pipe,
  // or missing.
  std::string fingerprint(const PlannedJob& planned);

  // The job's figures, if it was done and its outputs are still what it wrote.
  std::optional<Json> figures(const PlannedJob& planned, const std::string& fingerprint) const;

  // Both return false if the file can't be written.
  bool keep_only(std::span<const std::string> fingerprints);
  bool record(const PlannedJob& planned, const std::string& fingerprint, const Json& figures);

  std::string path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::map<std::string, Json> records_;
  std::map<std::string, std::string> input_hashes_;
};

}  // namespace entrain
