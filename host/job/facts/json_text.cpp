#include "job/facts/json_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "job/methods.h"
#include "job/options/option_table.h"
#include "support/text.h"

namespace entrain {
namespace {

// Raised when a key changes its meaning or goes; new keys may come at any time.
constexpr int kFormatVersion = 1;

std::string line_for(std::string label, const Json& value) {
  std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  if (value.is_boolean()) text = value.get<bool>() ? "yes" : "no";
  if (value.is_number_float()) text = fmt::format("{:.5g}", value.get<double>());
  if (label.ends_with("_bytes")) {
    label.resize(label.rfind('_'));
    text = readable_bytes(value.get<std::uint64_t>());
  }
  std::ranges::replace(label, '_', ' ');
  return value.is_object() ? label + "\n" : fmt::format("{:<26} {}\n", label, text);
}

}  // namespace

Json versioned_json(const Json& facts) {
  Json json{{"format_version", kFormatVersion}, {"version", version()}};
  json.update(facts);
  return json;
}

Json options_json(const Job& job) {
  Json options;
  for (const OptionSpec& spec : option_table()) {
    if (spec.group == OptionGroup::scoring) continue;
    options[std::string(spec.name)] = std::visit(
        [&]<class Value>(Value Job::*field) {
          if constexpr (requires(Value value) { value.has_value(); }) {
            return (job.*field) ? Json(*(job.*field)) : Json();
          } else {
            return Json(job.*field);
          }
        },
        spec.field);
  }
  if (!job.devices.empty()) options["device"] = job.devices;
  options["method"] = method_of(job).name;
  return options;
}

// A path or a name need not be UTF-8, but JSON must.
std::string json_text(const Json& facts) { return facts.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"; }

std::string plain_text(const Json& facts) {
  std::string lines;
  for (const auto& [key, value] : facts.items()) {
    if (key.ends_with("version") || key == "warnings") continue;
    lines += line_for(key, value.is_object() ? Json::object() : value);
    if (!value.is_object()) continue;
    for (const auto& inner : value.items()) {
      if (!inner.value().is_structured()) lines += line_for("  " + inner.key(), inner.value());
    }
  }
  return lines;
}

}  // namespace entrain
