#pragma once

#include <map>
#include <string>

#include "io/groupings.h"
#include "job/run/job.h"

namespace entrain {

// What `entrain score` prints for the clustering in the file `clusters`.
std::string score_text(const Job& job, const std::string& clusters, bool as_json, const Observer& observer);

// Groupings that are in memory, by the names that stand for their files.
using GivenGroupings = std::map<std::string, Grouping>;

// The same as JSON, for a graph that has been read.
std::string score_json(const Job& job, const Graph& graph, const std::string& clusters, const GivenGroupings& given,
                       const Observer& observer);
std::string score_json(const Job& job, const Graph& graph, const Result& result, const Observer& observer);

}  // namespace entrain
