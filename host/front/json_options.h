// The option table as JSON sees it, for batch files and for the service.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "job/facts/json_text.h"
#include "job/options/option_table.h"

namespace entrain {

// Null if there is none.
const OptionSpec* find_option(std::string_view name);

// Told by the placeholder. Free text without one counts too, so that a slip in the table opens no file to the network.
bool names_a_path(const OptionSpec& spec);

// null leaves the job as it is. Throws InputError.
void set_from_json(Job& job, const OptionSpec& spec, const Json& value);

// The JSON Schema of one value, other than null.
Json value_schema(const OptionSpec& spec);
// Its description and default.
Json value_annotations(const OptionSpec& spec);

// "unknown key 'inflaton'; did you mean 'inflation'?"
std::string unknown_name(std::string_view kind, std::string_view name, std::span<const std::string_view> known);

}  // namespace entrain
