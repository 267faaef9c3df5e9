// Facts, as JSON or as lines for people.
#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "job/run/job.h"

namespace entrain {

using Json = nlohmann::ordered_json;

// Puts first the versions of the format and of Entrain, as every JSON output does.
Json versioned_json(const Json& facts);

// Every option but those for scoring; null for one that is not set.
Json options_json(const Job& job);

std::string json_text(const Json& facts);

// A line for each fact, with those of an inner object indented.
std::string plain_text(const Json& facts);

}  // namespace entrain
