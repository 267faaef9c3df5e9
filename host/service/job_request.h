// What a request may set: the options of the table but for those that name a path, and a few keys of the service's own.
#pragma once

#include <array>
#include <optional>

#include "front/strict_json.h"
#include "job/options/option_table.h"

namespace entrain {

// The options that name a file to read. A request gives an upload's id.
inline constexpr std::array<const char*, 4> kFileKeys{"tab", "truth", "complexes", "annotations"};

bool is_open_to_requests(const OptionSpec& spec);

// From the body of POST /v1/jobs; its graph and other files are left to the caller. Throws InputError.
Job requested_job(const Json& request);

// Of an accepted request: the method that it names or implies, its limit in seconds, and its files' ids by their keys.
std::string_view method_in(const Json& request);
std::optional<double> time_limit_in(const Json& request);
std::map<std::string, std::string> files_in(const Json& request);

}  // namespace entrain
