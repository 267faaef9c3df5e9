// Every option, once. The flags, the checks, the summary and the reference page are all made from this table.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "job/options/job.h"

namespace entrain {

enum class OptionGroup { reading, method, engine, output, scoring };

inline constexpr std::string_view kAutomaticInflation = "auto";
inline constexpr std::size_t kMostSweptValues = 50;

// Marks text that must be an amount of memory.
inline constexpr std::string_view kSizePlaceholder = "SIZE";

struct OptionSpec {
  using Field = std::variant<std::string Job::*, bool Job::*, int Job::*, double Job::*, std::optional<int> Job::*,
                             std::optional<double> Job::*>;

  std::string_view name;  // as a JSON key; the flag has dashes
  char letter = 0;
  OptionGroup group;
  Field field;
  std::string_view placeholder = {};
  std::vector<std::string_view> choices = {};
  double lowest = 0;
  double highest = 0;
  std::string Job::*list = nullptr;  // where set() puts several numbers with commas between them, if it takes them
  std::string_view help;
  std::vector<std::string_view> methods = {};  // those that take it, if not all; filled from the table of methods

  std::string flag() const;
  bool is_switch() const { return std::holds_alternative<bool Job::*>(field); }
  bool takes_list() const { return list != nullptr; }
  bool takes_sweep() const { return takes_list() && list != &Job::devices; }
  bool takes_auto() const { return list == &Job::inflations; }
  // What stands for a whole list, if anything does.
  std::string_view list_word() const { return takes_auto() ? kAutomaticInflation : takes_sweep() ? "" : "all"; }
  bool is_method() const { return field == Field(&Job::method); }
  // Whether giving it can change the method even at its default value.
  bool chooses_method() const { return is_method() || field == Field(&Job::inflation); }
  bool applies_to(std::string_view method) const;
  // "a, b or c", "a number from 1 to 7"; empty for free text.
  std::string allowed() const;
  std::string default_text() const;
  // The job's value, as set() takes it. Empty for an option that is not set.
  std::optional<std::string> text_in(const Job& job) const;

  // Throws InputError, which calls the option `spelling`.
  void set(Job& job, std::string_view text, std::string_view spelling) const;
};

// The rows of each group, in a file of the same name.
std::vector<OptionSpec> reading_options();
std::vector<OptionSpec> method_options();
std::vector<OptionSpec> engine_options();
std::vector<OptionSpec> output_options();
std::vector<OptionSpec> scoring_options();

// The values of a list that has been checked, or of "auto": rising, and without repeats.
std::vector<double> values_of_list(std::string_view list);

// The option that sets the scale of the job's method, and may hold a list.
const OptionSpec& scale_option(const Options& options);
inline const std::string& swept_list(const Job& job) { return job.*scale_option(job).list; }

std::span<const OptionSpec> option_table();
const OptionSpec& option_named(std::string_view name);
std::string_view group_title(OptionGroup group);

// For options that were assigned directly. Throws InputError.
void check_options(const Job& job);
void check_options(const Options& options);

// The table as the Markdown of docs/options.md.
std::string option_reference();

}  // namespace entrain
