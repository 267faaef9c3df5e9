// What is done with the option table: parsing, checking and describing.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "job/methods.h"
#include "job/options/option_table.h"
#include "support/text.h"

namespace entrain {
namespace {

template <class Value>
constexpr bool kIsWhole = std::is_same_v<Value, int> || std::is_same_v<Value, std::optional<int>>;

bool takes_whole_number(const OptionSpec& spec) {
  return std::visit([]<class Value>(Value Job::* /*field*/) { return kIsWhole<Value>; }, spec.field);
}

bool takes_text(const OptionSpec& spec) { return std::holds_alternative<std::string Job::*>(spec.field); }

// Without the blanks around them.
std::vector<std::string_view> values_between_commas(std::string_view text) {
  std::vector<std::string_view> values;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(',', begin), text.size());
    values.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return values;
}

// Whether the text is a list. Its values are checked like single ones.
bool set_list(const OptionSpec& spec, Job& job, std::string_view text, std::string_view spelling) {
  const std::vector<std::string_view> values = values_between_commas(text);
  if (values.size() > kMostSweptValues) {
    throw InputError(fmt::format("{} takes at most {} values, not {}", spelling, kMostSweptValues, values.size()));
  }
  if (values.size() > 1) {
    for (const std::string_view value : values) {
      const std::optional<double> number = parse_real(value);
      const bool is_of_its_kind = takes_whole_number(spec) ? parse_integer<int>(value).has_value() : number.has_value();
      if (is_of_its_kind && *number >= spec.lowest && *number <= spec.highest) continue;
      throw InputError(fmt::format("each value of {} must be a number from {} to {}, not {}", spelling, spec.lowest,
                                   spec.highest, in_quotes(value)));
    }
  }
  job.*spec.list = values.size() > 1 || text == spec.list_word() ? text : "";
  return !(job.*spec.list).empty();
}

}  // namespace

std::vector<double> values_of_list(std::string_view list) {
  if (list == kAutomaticInflation) return {1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.5, 3, 4, 6};
  std::vector<double> values;
  for (const std::string_view value : values_between_commas(list)) values.push_back(parse_real(value).value());
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

const OptionSpec& scale_option(const Options& options) {
  const OptionSpec& inflation = option_named("inflation");
  return inflation.applies_to(method_of(options).name) ? inflation : option_named("resolution");
}

std::string OptionSpec::flag() const {
  std::string flag = "--" + std::string(name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

bool OptionSpec::applies_to(std::string_view method) const {
  return methods.empty() || std::ranges::find(methods, method) != methods.end();
}

std::string OptionSpec::allowed() const {
  if (!takes_text(*this) && !is_switch()) {
    const std::string_view kind = takes_whole_number(*this) ? "a whole number" : "a number";
    std::string others;
    if (takes_list()) {
      others = list_word().empty() ? ", or several with commas between them"
                                   : fmt::format(", several with commas between them, or {}", list_word());
    }
    return fmt::format("{} from {:.10g} to {:.10g}{}", kind, lowest, highest, others);
  }
  if (placeholder == kSizePlaceholder) return "a size such as 500M or 4G";
  std::string list;
  for (const std::string_view& choice : choices) {
    list += fmt::format("{}{}", list.empty() ? "" : (&choice == &choices.back() ? " or " : ", "), choice);
  }
  return list;
}

std::optional<std::string> OptionSpec::text_in(const Job& job) const {
  if (takes_list() && !(job.*list).empty()) return job.*list;
  return std::visit(
      [&]<class Value>(Value Job::*member) -> std::optional<std::string> {
        if constexpr (requires(Value value) { value.has_value(); }) {
          return (job.*member) ? std::optional(fmt::format("{}", *(job.*member))) : std::nullopt;
        } else {
          return fmt::format("{}", job.*member);
        }
      },
      field);
}

std::string OptionSpec::default_text() const {
  if (is_method()) return std::string(method_of({}).name);
  return is_switch() ? "" : text_in(Job()).value_or("");
}

void OptionSpec::set(Job& job, std::string_view text, std::string_view spelling) const {
  if (chooses_method() && !is_method() && job.method.empty()) job.method = kFormerDefault;
  if (takes_list() && set_list(*this, job, text, spelling)) return;
  const auto require = [&](bool condition) {
    if (!condition) throw InputError(fmt::format("{} must be {}, not {}", spelling, allowed(), in_quotes(text)));
  };
  std::visit(
      [&]<class Value>(Value Job::*member) {
        if constexpr (std::is_same_v<Value, std::string>) {
          const std::string word = is_method() ? lower_case(text) : std::string(text);
          require(choices.empty() || std::ranges::find(choices, word) != choices.end());
          require(placeholder != kSizePlaceholder || text.empty() || parse_bytes(text));
          job.*member = word;
        } else if constexpr (std::is_same_v<Value, bool>) {
          job.*member = text == "true";
        } else {
          const std::optional<double> number = parse_real(text);
          require(number && *number >= lowest && *number <= highest);
          using Number = std::conditional_t<kIsWhole<Value>, int, double>;
          require(static_cast<Number>(*number) == *number);
          job.*member = static_cast<Number>(*number);
        }
      },
      field);
}

const OptionSpec& option_named(std::string_view name) {
  const auto found = std::ranges::find(option_table(), name, &OptionSpec::name);
  if (found == option_table().end()) throw std::logic_error(fmt::format("no option is named {}", name));
  return *found;
}

std::string_view group_title(OptionGroup group) {
  switch (group) {
    case OptionGroup::reading:
      return "Reading";
    case OptionGroup::method:
      return "Method";
    case OptionGroup::engine:
      return "Engine";
    case OptionGroup::scoring:
      return "Scoring";
    case OptionGroup::output:
      break;
  }
  return "Output";
}

void check_options(const Job& job) {
  Job copy;
  for (const OptionSpec& spec : option_table()) {
    if (const auto text = spec.text_in(job); text != spec.text_in(Job())) spec.set(copy, *text, spec.name);
  }
  const Method& method = method_of(job);
  for (const OptionSpec& spec : option_table()) {
    if (spec.applies_to(method.name) || spec.text_in(job) == spec.text_in(Job())) continue;
    throw InputError(
        fmt::format("{} is not an option of {}; add --method {}", spec.flag(), method.name, spec.methods.front()));
  }
  if (job.preset == "paper" && &method == method_table().data()) {
    throw InputError(fmt::format("{} has no published form; leave out --preset paper, or add --method {}", method.name,
                                 kFormerDefault));
  }
  if (job.clusters && (job.resolution || !job.resolutions.empty())) {
    throw InputError("--clusters and --resolution both set the scale; leave out one");
  }
  if (job.max_distance && job.transform != "auto" && job.transform != "distance") {
    throw InputError("--max-distance reads the values as distances; leave out --transform");
  }
  if (job.runs > 1 && job.preset != "paper") {
    throw InputError("--runs needs --preset paper; without it, eight draws are always combined");
  }
}

void check_options(const Options& options) {
  Job job;
  static_cast<Options&>(job) = options;
  check_options(job);
}

std::string option_reference() {
  std::string page =
      "# Options\n\n"
      "Every command that reads a graph takes the options for reading. `entrain cluster` takes all but those for\n"
      "scoring, which are `entrain score`'s. In JSON and in `entrain::Options` a name has underscores:\n"
      "`--weight-column` is `weight_column`. `entrain options` prints this page.\n";
  std::optional<OptionGroup> group;
  for (const OptionSpec& spec : option_table()) {
    if (std::exchange(group, spec.group) != spec.group) {
      page += fmt::format("\n## {}\n\n| flag | value | default | meaning |\n|---|---|---|---|\n", group_title(*group));
    }
    std::string value = spec.placeholder.empty() ? spec.allowed() : std::string(spec.placeholder);
    if (const std::size_t bar = value.find('|'); bar != std::string::npos) value.replace(bar, 1, " or ");
    const std::string letter = spec.letter == 0 ? "" : fmt::format("`-{}`, ", spec.letter);
    page += fmt::format("| {}`{}` | {} | {} | {} |\n", letter, spec.flag(), value, spec.default_text(), spec.help);
  }
  return page;
}

}  // namespace entrain
