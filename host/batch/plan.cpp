#include "batch/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>

#include "batch/paths.h"
#include "front/json_options.h"
#include "job/methods.h"

namespace entrain {
namespace {

constexpr std::size_t kMostJobs = 10'000;
constexpr std::size_t kLargestBatchFile = 4 << 20;

std::string batch_text(const std::string& path) {
  std::ifstream file(path == "-" ? "/dev/stdin" : path, std::ios::binary);
  std::string text(kLargestBatchFile + 1, '\0');
  file.read(text.data(), static_cast<std::streamsize>(text.size()));
  if (!file.is_open() || file.bad()) {
    throw InputError(fmt::format("{}: can't be read: {}", path, std::generic_category().message(errno)));
  }
  text.resize(file.gcount());
  if (text.size() > kLargestBatchFile) throw InputError(path + ": a batch file may be at most 4 MB; is this a graph?");
  return text;
}

// A key of a job or of the defaults, with one value or several.
struct Axis {
  std::string key;
  std::string place;
  std::vector<Json> values;
};

void assign(Job& job, const std::string& key, const Json& value) {
  if (const OptionSpec* spec = find_option(key)) return set_from_json(job, *spec, value);
  if (!value.is_string() || value.get_ref<const std::string&>().empty()) {
    throw InputError(fmt::format("{} must be text that is not empty, not {}", key, described(value)));
  }
  if (key == "graph") job.graph = value;
}

// "1.4,2,4", as the command line has it, is a grid too.
std::vector<Json> with_lists_split(const std::vector<Json>& values) {
  std::vector<Json> split;
  for (const Json& value : values) {
    if (!value.is_string() || value.get<std::string>() == kAutomaticInflation) {
      split.push_back(value);
    } else {
      for (const double number : values_of_list(value.get<std::string>())) split.emplace_back(number);
    }
  }
  return split;
}

class Planner {
 public:
  explicit Planner(const std::string& path) : path_(path), document_(batch_text(path), path) {}

  std::vector<PlannedJob> plan() && {
    const Json& root = document_.root();
    check_outline(root);
    const std::vector<Axis> defaults = axes_of(root.value("defaults", Json::object()), "defaults");
    for (std::size_t at = 0; at < root["jobs"].size(); ++at) {
      const std::string place = fmt::format("jobs[{}]", at);
      std::vector<Axis> axes = axes_of(root["jobs"][at], place);
      std::vector<Axis> inherited = defaults;
      std::erase_if(inherited, [&](const Axis& axis) { return root["jobs"][at].contains(axis.key); });
      axes.insert(axes.begin(), inherited.begin(), inherited.end());
      expand(axes, place);
    }
    for (const auto& [place, problem] : passed_over_) {
      if (!taken_.contains(place)) document_.fail(place, problem);
    }
    require_distinct_files(jobs_, path_, document_);
    return std::move(jobs_);
  }

 private:
  template <class Work>
  void at_place(const std::string& place, Work work) const {
    try {
      work();
    } catch (const InputError& error) {
      document_.fail(place, error.what());
    }
  }

  void check_outline(const Json& root) const {
    constexpr std::string_view kExample = R"({"jobs": [{"graph": "g.abc", "output": "g.tsv"}]})";
    if (!root.is_object()) document_.fail("", fmt::format("a batch file is an object, such as {}", kExample));
    if (root.contains("format_version") && root["format_version"] != kBatchFormatVersion) {
      document_.fail("format_version", fmt::format("this Entrain reads only version {}", kBatchFormatVersion));
    }
    const std::vector<std::string_view> known{"jobs", "defaults", "description", "format_version", "$schema"};
    for (const auto& [key, value] : root.items()) {
      if (find_option(key) != nullptr || key == "graph") document_.fail(key, "this belongs in a job or in 'defaults'");
      if (std::ranges::find(known, key) == known.end()) document_.fail(key, unknown_name("key", key, known));
      if ((key == "description" || key == "$schema") && !value.is_string()) document_.fail(key, "this must be text");
    }
    if (!root.contains("jobs") || !root["jobs"].is_array() || root["jobs"].empty()) {
      document_.fail("jobs", fmt::format("a list of at least one job is needed, as in {}", kExample));
    }
  }

  std::vector<Axis> axes_of(const Json& object, const std::string& place) const {
    if (!object.is_object()) document_.fail(place, "this must be an object, not " + described(object));
    std::vector<std::string_view> known{"graph", "name"};
    for (const OptionSpec& spec : option_table()) known.push_back(spec.name);
    std::vector<Axis> axes;
    for (const auto& item : object.items()) {
      Axis axis{item.key(), place + "." + item.key(), {}};
      if (std::ranges::find(known, axis.key) == known.end()) {
        document_.fail(axis.place, unknown_name("key", axis.key, known));
      }
      const OptionSpec* spec = find_option(axis.key);
      const bool is_grid = item.value().is_array() && axis.key != "name" && (spec == nullptr || !is_written(*spec));
      axis.values = is_grid ? item.value().get<std::vector<Json>>() : std::vector<Json>(1, item.value());
      if (axis.values.empty()) document_.fail(axis.place, "the list is empty; give it a value");
      Job trial;
      for (std::size_t at = 0; at < axis.values.size(); ++at) {
        at_place(is_grid ? fmt::format("{}[{}]", axis.place, at) : axis.place,
                 [&] { assign(trial, axis.key, axis.values[at]); });
      }
      if (spec != nullptr && spec->takes_sweep()) axis.values = with_lists_split(axis.values);
      axes.push_back(std::move(axis));
    }
    return axes;
  }

  // The last key varies fastest.
  void expand(const std::vector<Axis>& axes, const std::string& place) {
    if (std::ranges::find(axes, "graph", &Axis::key) == axes.end()) {
      document_.fail(place, "the job has no 'graph'; name one here or in 'defaults'");
    }
    std::size_t points = 1;
    for (const Axis& axis : axes) points = std::min(points * axis.values.size(), kMostJobs + 1);
    if ((points_ += points) > kMostJobs) {
      document_.fail(place, fmt::format("the batch has more than {} jobs; split it or shorten its lists", kMostJobs));
    }
    std::set<std::string> seen;
    for (std::size_t point = 0; point < points; ++point) {
      PlannedJob planned = job_at(axes, point, points);
      if (!seen.insert(planned.settings.dump()).second) continue;
      planned.place = place;
      at_place(place, [&] {
        check_options(planned.job);
        place_files(planned, is_piped(path_) ? "" : std::filesystem::path(path_).parent_path());
      });
      jobs_.push_back(std::move(planned));
    }
  }

  // An option of one method is passed over by the others, so that one grid can hold several methods.
  PlannedJob job_at(const std::vector<Axis>& axes, std::size_t point, std::size_t points) {
    PlannedJob planned;
    for (const Axis& axis : axes) {
      points /= axis.values.size();
      planned.settings[axis.key] = axis.values[point / points % axis.values.size()];
    }
    Job whole;
    for (const Axis& axis : axes) assign(whole, axis.key, planned.settings[axis.key]);
    planned.job.method = method_of(whole).name;
    for (const Axis& axis : axes) {
      const OptionSpec* spec = find_option(axis.key);
      const Json& value = planned.settings[axis.key];
      if (spec != nullptr && !spec->applies_to(planned.job.method)) {
        if (!value.is_null()) {
          passed_over_.emplace(axis.place, fmt::format("{} is not an option of {}; it is for the method {}", axis.key,
                                                       planned.job.method, spec->methods.front()));
        }
        planned.settings.erase(axis.key);
        continue;
      }
      assign(planned.job, axis.key, value);
      taken_.insert(axis.place);
      if (axis.values.size() > 1) planned.varied.push_back(axis.key);
    }
    return planned;
  }

  std::string path_;
  JsonDocument document_;
  std::vector<PlannedJob> jobs_;
  std::size_t points_ = 0;
  std::set<std::string> taken_;                     // the places of the keys that some job uses
  std::map<std::string, std::string> passed_over_;  // and of those that some job does not, with the reason
};

}  // namespace

bool is_piped(const std::string& batch_file) {
  return batch_file == "-" || batch_file == "/dev/stdin" || batch_file.starts_with("/dev/fd/") ||
         batch_file.starts_with("/proc/self/fd/");
}

std::vector<PlannedJob> plan_batch(const std::string& path) { return Planner(path).plan(); }

}  // namespace entrain
