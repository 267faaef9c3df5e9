#pragma once

#include <string>

#include "job/job.h"

namespace entrain {

// What `entrain score` prints for the clustering in the file `clusters`.
std::string score_text(const Job& job, const std::string& clusters, bool as_json, const Observer& observer);

}  // namespace entrain
