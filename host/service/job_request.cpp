#include "service/job_request.h"

#include <fmt/format.h>

#include "front/json_options.h"
#include "job/methods.h"
#include "service/data_folder.h"
#include "support/text.h"

namespace entrain {
namespace {

constexpr std::size_t kLongestJobName = 200;

bool is_file_key(std::string_view key) { return std::ranges::find(kFileKeys, key) != kFileKeys.end(); }

// False if the key is not one of the service's own.
bool checks_own_key(const std::string& key, const Json& value) {
  const auto require = [&](bool holds, const std::string& wanted) {
    if (!holds && !value.is_null())
      throw InputError(fmt::format("{} must be {}, not {}", key, wanted, described(value)));
    return true;
  };
  const std::string text = value.is_string() ? value.get<std::string>() : "";
  if (key == "name") {
    return require(!text.empty() && text.size() <= kLongestJobName && printable(text) == text,
                   fmt::format("a line of text of at most {} bytes", kLongestJobName));
  }
  if (key == "time_limit") return require(value.is_number() && value > 0, "a number of seconds above 0");
  return is_file_key(key) ? require(is_id(text), "the id of an uploaded file") : key == "graph";
}

}  // namespace

bool is_open_to_requests(const OptionSpec& spec) {
  return is_file_key(spec.name) || (!names_a_path(spec) && spec.name != "clusters_format");
}

Job requested_job(const Json& request) {
  Job job;
  for (const auto& item : request.items()) {
    if (checks_own_key(item.key(), item.value())) continue;
    const OptionSpec* spec = find_option(item.key());
    if (spec == nullptr) {
      std::vector<std::string_view> known{"graph", "name", "time_limit"};
      for (const OptionSpec& option : option_table()) {
        if (is_open_to_requests(option)) known.push_back(option.name);
      }
      throw InputError(unknown_name("key", item.key(), known));
    }
    if (!is_open_to_requests(*spec)) {
      throw InputError(fmt::format("{} can't be set over HTTP, since it {}; leave it out", spec->name,
                                   names_a_path(*spec) ? "names a path" : "is for clusters in a file"));
    }
    set_from_json(job, *spec, item.value());
  }
  check_options(job);
  return job;
}

std::string_view method_in(const Json& request) { return method_of(requested_job(request)).name; }

std::optional<double> time_limit_in(const Json& request) {
  const Json limit = request.value("time_limit", Json());
  return limit.is_null() ? std::nullopt : std::optional(limit.get<double>());
}

std::map<std::string, std::string> files_in(const Json& request) {
  std::map<std::string, std::string> ids;
  for (const char* key : kFileKeys) {
    if (const Json id = request.value(key, Json()); !id.is_null()) ids[key] = id;
  }
  return ids;
}

}  // namespace entrain
