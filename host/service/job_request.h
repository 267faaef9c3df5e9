// The options that a request may set: every one of the table, but for those of scoring and those that name a path.
#pragma once

#include "batch/strict_json.h"
#include "job/options/option_table.h"

namespace entrain {

bool is_open_to_requests(const OptionSpec& spec);

// From the body of POST /v1/jobs; its "graph" is left to the caller. Throws InputError.
Job requested_job(const Json& request);

// The name of the method that an accepted request names or implies.
std::string_view method_in(const Json& request);

}  // namespace entrain
