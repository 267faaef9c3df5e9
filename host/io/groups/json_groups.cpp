// The output of --output-format json.
#include <nlohmann/json.hpp>

#include "io/groups/collector.h"
#include "io/limits.h"

namespace entrain {

void read_json_groups(std::string_view text, GroupCollector& groups) {
  const TextSource& source = groups.source();
  const auto refuse = [&](const std::string& cause) {
    source.fail(0, "this is not the output of --output-format json: " + cause);
  };
  const auto keep = [&](int depth, nlohmann::json::parse_event_t event, const nlohmann::json& value) {
    if (depth > static_cast<int>(kDeepestNesting))
      refuse("it is nested past the limit of " + counted(kDeepestNesting, "level"));
    return depth != 1 || event != nlohmann::json::parse_event_t::key || value == "names" || value == "labels";
  };
  const auto json = nlohmann::json::parse(text, keep, false);
  if (!json.contains("names") || !json.contains("labels")) refuse("it is not whole JSON with names and labels");
  const auto& names = json["names"];
  const auto& labels = json["labels"];
  if (!names.is_array() || !labels.is_array() || names.size() != labels.size())
    refuse("it lacks a label for each name");
  for (std::size_t at = 0; at < names.size(); ++at) {
    if (!names[at].is_string() || !labels[at].is_number_integer())
      refuse("names must be text, and labels whole numbers");
    groups.add(std::to_string(labels[at].get<std::int64_t>()), names[at].get_ref<const std::string&>());
  }
}

}  // namespace entrain
