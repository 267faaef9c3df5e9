#include "front/json_options.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "front/strict_json.h"
#include "support/text.h"

namespace entrain {
namespace {

bool is_text(const OptionSpec& spec) { return std::holds_alternative<std::string Job::*>(spec.field); }

bool is_whole(const OptionSpec& spec) {
  return std::holds_alternative<int Job::*>(spec.field) ||
         std::holds_alternative<std::optional<int> Job::*>(spec.field);
}

// A column's number, or a size in bytes.
bool text_may_be_a_count(const OptionSpec& spec) {
  return is_text(spec) && (spec.placeholder.ends_with("|N") || spec.placeholder == kSizePlaceholder);
}

bool has_right_type(const OptionSpec& spec, const Json& value) {
  if (spec.is_switch()) return value.is_boolean();
  if (is_text(spec)) return value.is_string() || (text_may_be_a_count(spec) && value.is_number_unsigned());
  if (spec.takes_list() && value.is_string()) return !parse_real(value.get_ref<const std::string&>());
  return value.is_number();
}

std::size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::size_t> row(other.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : one) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at < row.size(); ++at) {
      const std::size_t replaced = diagonal + (letter == other[at - 1] ? 0 : 1);
      diagonal = row[at];
      row[at] = std::min({replaced, row[at] + 1, row[at - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

const OptionSpec* find_option(std::string_view name) {
  const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
  return found == option_table().end() ? nullptr : &*found;
}

bool names_a_path(const OptionSpec& spec) {
  if (!is_text(spec) || !spec.choices.empty()) return false;
  const auto mentions = [&](std::string_view word) { return spec.placeholder.find(word) != std::string_view::npos; };
  return spec.placeholder.empty() || mentions("FILE") || mentions("DIR") || mentions("FOLDER") || mentions("PATH");
}

void set_from_json(Job& job, const OptionSpec& spec, const Json& value) {
  if (value.is_null()) return;
  if (!has_right_type(spec, value)) {
    const std::string allowed = spec.is_switch() ? "true or false" : spec.allowed();
    throw InputError(
        fmt::format("{} must be {}, not {}", spec.name, allowed.empty() ? "text" : allowed, described(value)));
  }
  spec.set(job, value.is_string() ? value.get<std::string>() : value.dump(), spec.name);
}

Json value_schema(const OptionSpec& spec) {
  if (spec.is_switch()) return {{"type", "boolean"}};
  if (!spec.choices.empty()) return {{"type", "string"}, {"enum", spec.choices}};
  if (text_may_be_a_count(spec)) {
    const int least = spec.placeholder == kSizePlaceholder ? 1 : 0;
    return {{"type", Json::array({"string", "integer"})}, {"minimum", least}, {"maximum", std::int64_t{1} << 53}};
  }
  if (is_text(spec)) return {{"type", "string"}};
  Json schema{{"type", "number"}, {"minimum", spec.lowest}, {"maximum", spec.highest}};
  if (is_whole(spec)) {
    schema = {{"type", "integer"},
              {"minimum", static_cast<std::int64_t>(spec.lowest)},
              {"maximum", static_cast<std::int64_t>(spec.highest)}};
  }
  if (spec.takes_list()) {
    const std::string list = "[^,]+(,[^,]+)+";
    schema.update(
        {{"type", Json::array({schema["type"], "string"})},
         {"pattern", spec.list_word().empty() ? "^" + list + "$" : fmt::format("^({}|{})$", spec.list_word(), list)}});
  }
  return schema;
}

Json value_annotations(const OptionSpec& spec) {
  Json annotations{{"description", spec.help}};
  if (const std::string text = spec.default_text(); !text.empty()) {
    annotations["default"] = is_text(spec) ? Json(text) : Json::parse(text);
  }
  return annotations;
}

std::string unknown_name(std::string_view kind, std::string_view name, std::span<const std::string_view> known) {
  const std::string typed = lower_case(name.substr(0, 64));
  // Most names that are far from any are short forms, such as "out", or flags, such as "--seed".
  const auto distance = [&](std::string_view candidate) {
    const bool is_part =
        typed.size() > 2 && (candidate.starts_with(typed) || typed.find(candidate) != std::string::npos);
    return edit_distance(typed, candidate) * (is_part ? 1 : 3);
  };
  return fmt::format("unknown {} {}; did you mean '{}'?", kind, in_quotes(name),
                     *std::ranges::min_element(known, {}, distance));
}

}  // namespace entrain
