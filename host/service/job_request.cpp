#include "service/job_request.h"

#include <fmt/format.h>

#include "batch/json_options.h"
#include "job/methods.h"

namespace entrain {

bool is_open_to_requests(const OptionSpec& spec) { return spec.group != OptionGroup::scoring && !names_a_path(spec); }

Job requested_job(const Json& request) {
  Job job;
  for (const auto& item : request.items()) {
    if (item.key() == "graph") continue;
    const OptionSpec* spec = find_option(item.key());
    if (spec == nullptr) {
      std::vector<std::string_view> known{"graph"};
      for (const OptionSpec& option : option_table()) {
        if (is_open_to_requests(option)) known.push_back(option.name);
      }
      throw InputError(unknown_name("key", item.key(), known));
    }
    if (!is_open_to_requests(*spec)) {
      throw InputError(fmt::format("{} can't be set over HTTP, since it {}; leave it out", spec->name,
                                   names_a_path(*spec) ? "names a path" : "is for `entrain score`"));
    }
    set_from_json(job, *spec, item.value());
  }
  check_options(job);
  return job;
}

std::string_view method_in(const Json& request) { return method_of(requested_job(request)).name; }

}  // namespace entrain
