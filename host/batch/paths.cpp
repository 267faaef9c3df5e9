#include "batch/paths.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "front/json_options.h"
#include "support/text.h"

namespace entrain {
namespace {

namespace fs = std::filesystem;

// "data/yeast.abc.gz" gives "yeast".
std::string short_name(const fs::path& path) {
  const bool compressed = path.extension() == ".gz" || path.extension() == ".zst";
  return (compressed ? path.stem() : path).stem();
}

// The job's value of `key`, fit for a file's name.
std::string word_for(const PlannedJob& planned, const std::string& key) {
  const OptionSpec* spec = find_option(key);
  if (spec == nullptr && key != "graph" && key != "name") {
    std::vector<std::string_view> known{"graph", "name"};
    for (const OptionSpec& option : option_table()) known.push_back(option.name);
    throw InputError(unknown_name("placeholder", key, known) + " Write {{ for a brace itself");
  }
  if (spec != nullptr && !spec->applies_to(planned.job.method)) return "none";
  std::string word = key == "name" ? planned.name : planned.job.graph;
  if (spec != nullptr) word = spec->text_in(planned.job).value_or("");
  if (key == "graph" || (spec != nullptr && names_a_path(*spec))) word = short_name(word);
  std::ranges::replace(word, '/', '_');
  return word.empty() ? "default" : word;
}

struct Filled {
  std::string text;
  std::set<std::string> keys;
};

Filled fill(std::string_view pattern, const PlannedJob& planned) {
  Filled filled;
  while (!pattern.empty()) {
    std::size_t length = pattern.starts_with("{{") || pattern.starts_with("}}") ? 2 : 1;
    if (length == 1 && pattern.front() == '{' && pattern.find('}') != std::string_view::npos) {
      length = pattern.find('}') + 1;
      filled.text += word_for(planned, *filled.keys.emplace(pattern.substr(1, length - 2)).first);
    } else {
      filled.text += pattern.front();
    }
    pattern.remove_prefix(length);
  }
  return filled;
}

// What tells a job from the rest of its grid, as far as `said` does not: ".mcl.inflation-2".
std::string grid_suffix(const PlannedJob& planned, const std::set<std::string>& said) {
  std::string suffix;
  for (const std::string& key : planned.varied) {
    if (said.contains(key) || said.contains("name")) continue;
    suffix += fmt::format(".{}{}", key == "graph" || key == "method" ? "" : key + "-", word_for(planned, key));
  }
  return suffix;
}

std::string written_path(const std::string& pattern, const PlannedJob& planned) {
  const Filled filled = fill(pattern, planned);
  const std::string suffix = grid_suffix(planned, filled.keys);
  if (filled.text == "/dev/null" || suffix.empty()) return filled.text;
  fs::path path = pattern;
  if (!path.has_filename()) path = path.parent_path();
  // A dot in a placeholder's value, or in a number, starts no ending.
  std::string ending = fill(path.extension().string(), planned).text;
  if (ending.size() > 1 && std::isdigit(static_cast<unsigned char>(ending[1])) != 0) ending.clear();
  std::string text = fill(path.string(), planned).text;
  return text.insert(text.size() - ending.size(), suffix);
}

std::string identity_of(const std::string& path) {
  std::error_code error;
  const fs::path whole = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : whole.string();
}

// `writer` is the job that wrote the file first, if any did.
std::string remedy_for_clash(const PlannedJob& planned, const PlannedJob* writer) {
  if (writer == nullptr || writer == &planned) return "give it another name";
  if (writer->name != planned.name) return "give it another name, such as one with {name}";
  return fmt::format("both jobs are called {}, so list them apart, each with outputs of its own",
                     in_quotes(planned.name));
}

}  // namespace

bool is_written(const OptionSpec& spec) {
  return names_a_path(spec) && spec.group != OptionGroup::reading && spec.group != OptionGroup::scoring &&
         spec.group != OptionGroup::method;
}

void place_files(PlannedJob& planned, const fs::path& folder) {
  Filled name = fill(planned.settings.value("name", "{graph}.{method}"), planned);
  name.keys.erase("name");
  planned.name = name.text + grid_suffix(planned, name.keys);
  planned.settings.erase("name");

  const auto from_folder = [&](const std::string& path) {
    if (path == "-") throw InputError("a batch can't use '-', standard input or output; name a file");
    return (folder / path).string();
  };
  Job placed = planned.job;
  placed.graph = planned.inputs.emplace_back(from_folder(planned.job.graph));
  for (const OptionSpec& spec : option_table()) {
    std::string path = spec.text_in(planned.job).value_or("");
    if (!names_a_path(spec) || path.empty()) continue;
    if (is_written(spec)) planned.settings[std::string(spec.name)] = path = written_path(path, planned);
    path = from_folder(path);
    spec.set(placed, path, spec.name);
    if (!is_written(spec)) planned.inputs.push_back(path);
    if (spec.group == OptionGroup::output && path != "/dev/null") planned.outputs.push_back(path);
  }
  planned.job = std::move(placed);
}

void require_distinct_files(std::span<const PlannedJob> jobs, const std::string& batch_file,
                            const JsonDocument& document) {
  std::map<std::string, std::string> uses{{identity_of(batch_file), "this batch file"}};
  for (const PlannedJob& planned : jobs) {
    for (const std::string& path : planned.inputs) uses.emplace(identity_of(path), "an input of " + planned.place);
  }
  std::map<std::string, const PlannedJob*> writers;
  for (const PlannedJob& planned : jobs) {
    for (const std::string& path : planned.outputs) {
      const auto [use, is_new] = uses.emplace(identity_of(path), "an output of " + planned.place);
      if (is_new) {
        writers[use->first] = &planned;
        continue;
      }
      document.fail(planned.place, fmt::format("{} would overwrite {}; {}", in_quotes(path), use->second,
                                               remedy_for_clash(planned, writers[use->first])));
    }
  }
}

}  // namespace entrain
