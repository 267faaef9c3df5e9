// The names and files of a batch's jobs.
#pragma once

#include <filesystem>
#include <span>

#include "batch/plan.h"
#include "front/strict_json.h"

namespace entrain {

// Whether it names something that a job writes.
bool is_written(const OptionSpec& spec);

// Gives the job its name, fills in the {placeholders} of what it writes, and makes its paths lead from `folder`.
// Throws InputError.
void place_files(PlannedJob& planned, const std::filesystem::path& folder);

// Fails if a file is written twice, or both read and written.
void require_distinct_files(std::span<const PlannedJob> jobs, const std::string& batch_file,
                            const JsonDocument& document);

}  // namespace entrain
