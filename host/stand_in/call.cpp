#include "stand_in/call.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <utility>

#include "flow/mcl.h"
#include "job/options/option_table.h"
#include "support/text.h"

namespace entrain::stand_in {
namespace {

using Words = std::pair<std::string_view, std::string_view>;

// The flags that are Entrain's options under another name.
constexpr std::array<Words, 11> kAliases{{{"-I", "inflation"},
                                          {"-o", "output"},
                                          {"-use-tab", "tab"},
                                          {"-te", "threads"},
                                          {"-t", "threads"},
                                          {"-scheme", "scheme"},
                                          {"-p", "cutoff"},
                                          {"-S", "select"},
                                          {"-R", "recover"},
                                          {"-pct", "recover_percent"},
                                          {"-L", "max_iterations"}}};

// These change only mcl's log, or how it computes the same result.
constexpr std::array<std::string_view, 6> kIdleFlags{"-show-log", "-warn-factor", "-warn-pct",
                                                     "-annot",    "-digits",      "-sparse"};

constexpr std::string_view kNoIterands = "the flow matrix is not written; `entrain cluster --report` draws its course";
constexpr std::array<Words, 15> kRefusals{{
    {"--show", kNoIterands},
    {"-dump", kNoIterands},
    {"-dump-stem", kNoIterands},
    {"-dump-interval", kNoIterands},
    {"-dump-modulo", kNoIterands},
    {"-write-expanded", kNoIterands},
    {"--write-limit", kNoIterands},
    {"--write-binary", "only text is written; `mcx convert` makes it binary"},
    {"-analyze", "`clm info` or `entrain score` measures the clusters"},
    {"-icl", "cut the edges between those clusters first"},
    {"-l", "one inflation holds for the whole run"},
    {"-i", "one inflation holds for the whole run"},
    {"-how-much-ram", "`entrain info` estimates it from the graph"},
    {"--jury-charter", "there is no jury"},
    {"--adapt", "the cutoff is fixed"},
}};

// 2.5 is "25".
std::string name_part(double number, int decimals = 1) {
  std::string text = fmt::format("{:.{}f}", static_cast<float>(number), decimals);
  std::erase(text, '.');
  return text;
}

std::string settings_text(const Options& options) {
  const Pruning pruning = pruning_for(options);
  return fmt::format("-P {:.0f} -S {} -R {} -pct {}", pruning.cutoff > 0 ? std::floor(1 / pruning.cutoff) : 0,
                     pruning.select, pruning.recover, options.recover_percent);
}

std::string schemes_text() {
  std::string text;
  Options options;
  for (options.scheme = 1; options.scheme <= option_named("scheme").highest; ++options.scheme) {
    text += fmt::format("-scheme {}: {}\n", options.scheme, settings_text(options));
  }
  return text;
}

class CallParser {
 public:
  explicit CallParser(std::span<const std::string> arguments) : rest_(arguments) {}

  Call parse() && {
    job_.method = "mcl";
    const bool is_question = rest_.front() == "-z" || rest_.front() == "--show-schemes";
    if (!is_question) job_.graph = take();
    if (job_.graph.size() > 1 && job_.graph.starts_with('-')) {
      refuse_if_known(job_.graph);
      throw InputError(fmt::format("the first argument must be the graph's file or -, not {}", in_quotes(job_.graph)));
    }
    while (!rest_.empty()) read_word(take());
    check_input();
    job_.format = call_.input == Input::native ? "mci" : "mcl-abc";
    job_.output_format = call_.input == Input::native && job_.tab.empty() ? "mci" : "clusters";
    if (job_.output.empty()) job_.output = default_output();

    if (question_ == "-az") call_.answer = job_.output;
    if (question_ == "-ax") call_.answer = suffix();
    if (question_ == "--show-schemes") call_.answer = schemes_text();
    if (question_ == "-z") call_.answer = fmt::format("-I {} {}\n", job_.inflation, settings_text(job_));
    return std::move(call_);
  }

 private:
  const std::string& take() {
    const std::string& argument = rest_.front();
    rest_ = rest_.subspan(1);
    return argument;
  }

  // --name=value is -name value.
  void read_word(const std::string& word) {
    const std::size_t equals = word.starts_with("--") ? word.find('=') : std::string::npos;
    flag_ = equals == std::string::npos ? word : word.substr(1, equals - 1);
    attached_ = equals == std::string::npos ? std::nullopt : std::optional(word.substr(equals + 1));
    if ((read_option() || read_input_flag() || read_matrix_flag() || read_output_flag() || read_log_flag()) &&
        !attached_) {
      return;
    }
    refuse_if_known(flag_);
    throw InputError(fmt::format("{} is not an option; mcl -h lists them", in_quotes(word)));
  }

  static void refuse_if_known(std::string_view flag) {
    const auto* refusal = std::ranges::find(kRefusals, flag, &Words::first);
    if (refusal == kRefusals.end()) return;
    throw InputError(fmt::format("the mcl option {} is not supported: {}", flag, refusal->second));
  }

  std::string value() {
    if (attached_) return *std::exchange(attached_, std::nullopt);
    if (rest_.empty()) throw InputError(flag_ + " needs a value");
    return take();
  }

  int whole_value() {
    Job parsed;
    option_named("select").set(parsed, value(), flag_);
    return *parsed.select;
  }

  double number_up_to(double highest) {
    const std::string text = value();
    const double number = parse_real(text).value_or(-1);
    if (number >= 0 && number <= highest) return number;
    throw InputError(fmt::format("{} must be a number from 0 to {}, not {}", flag_, highest, in_quotes(text)));
  }

  bool yes_or_no() {
    const std::string text = value();
    if (text.find_first_of("yY1nN0") == 0) return text.find_first_of("yY1") == 0;
    throw InputError(fmt::format("{} must be y or n, not {}", flag_, in_quotes(text)));
  }

  std::string one_of(std::initializer_list<std::string_view> choices) {
    std::string text = value();
    if (std::ranges::find(choices, text) != choices.end()) return text;
    std::string listed;
    for (const std::string_view choice : choices) listed += fmt::format("{}{}", listed.empty() ? "" : ", ", choice);
    throw InputError(fmt::format("{} must be one of {}, not {}", flag_, listed, in_quotes(text)));
  }

  // Each of these returns whether the flag was one of its own.
  bool read_option() {
    if (const auto* alias = std::ranges::find(kAliases, flag_, &Words::first); alias != kAliases.end()) {
      option_named(alias->second).set(job_, value(), flag_);
      if (!job_.inflations.empty())
        throw InputError("mcl's -I takes one number; `entrain cluster` takes several, or auto");
      if (alias->second == "threads") job_.threads = std::max(job_.threads, 1);
      // mcl turns this into a whole -P, by way of a float.
      if (flag_ == "-p" && job_.cutoff > 0) job_.cutoff = 1 / std::floor(1.0 / static_cast<float>(*job_.cutoff));
      if (flag_ == "-scheme") forget_pruning();
    } else if (flag_ == "-P") {
      const int inverse = whole_value();
      job_.cutoff = inverse == 0 ? 0 : 1.0 / inverse;
    } else if (flag_ == "-resource") {
      job_.select = job_.recover = std::max(1, whole_value());
      job_.cutoff = 0.1 / *job_.select;
    } else {
      return false;
    }
    return true;
  }

  bool read_input_flag() {
    if (flag_ == "--abc" || flag_ == "--sif" || flag_ == "--etc") {
      call_.input = flag_ == "--abc" ? Input::abc : flag_ == "--sif" ? Input::sif : Input::etc;
    } else if (flag_ == "--expect-values") {
      call_.expects_values = true;
    } else if (flag_ == "--abc-neg-log" || flag_ == "--abc-neg-log10") {
      call_.negated_logarithm = flag_ == "--abc-neg-log" ? Logarithm::natural : Logarithm::decimal;
      flag_for_lines_ = flag_;
    } else if (flag_ == "-abc-tf") {
      call_.line_transform = Transform(flag_, value());
      flag_for_lines_ = flag_;
    } else {
      return false;
    }
    return true;
  }

  bool read_matrix_flag() {
    if (flag_ == "-tf") {
      call_.matrix_transform = Transform(flag_, value());
    } else if (flag_ == "-discard-loops") {
      call_.keeps_loops = !yes_or_no();
    } else if (flag_ == "-c") {
      call_.loop_factor = number_up_to(1e6);
    } else if (flag_ == "-pi" || flag_ == "-if") {
      call_.first_inflation = number_up_to(100);
      call_.keeps_loops = call_.keeps_loops || flag_ == "-if";
    } else if (flag_ == "-write-graph" || flag_ == "-write-graphx") {
      (flag_ == "-write-graph" ? call_.graph_output : call_.transformed_output) = value();
    } else {
      return false;
    }
    return true;
  }

  bool read_output_flag() {
    if (flag_ == "-overlap") {
      call_.overlap = one_of({"cut", "keep", "split"});
    } else if (flag_ == "-sort") {
      call_.sort = one_of({"revsize", "size", "lex", "none"});
    } else if (flag_ == "-force-connected" || flag_ == "-check-connected") {
      (flag_ == "-force-connected" ? call_.forces_connection : call_.checks_connection) = yes_or_no();
    } else if (flag_ == "-odir" || flag_ == "--d") {
      folder_ = flag_ == "--d" ? std::filesystem::path(job_.graph).parent_path() : std::filesystem::path(value());
    } else if (flag_ == "-ap" || flag_ == "-aa") {
      (flag_ == "-ap" ? prefix_ : appendix_) = value();
    } else if (flag_ == "--i3") {
      inflation_decimals_ = 2;
    } else if (flag_ == "-az" || flag_ == "-ax" || flag_ == "-z" || flag_ == "--show-schemes") {
      question_ = flag_;
    } else {
      return false;
    }
    return true;
  }

  bool read_log_flag() {
    if (flag_ == "-analyze") return !yes_or_no();
    if (flag_ != "-V" && flag_ != "-v" && flag_ != "-q" && std::ranges::count(kIdleFlags, flag_) == 0) return false;
    const std::string mode = value();
    if ((flag_ == "-V" && mode == "all") || (flag_ == "-q" && mode == "x")) call_.level = Console::Level::silent;
    return true;
  }

  // In mcl a later flag wins, even a preset over a single setting.
  void forget_pruning() {
    job_.cutoff.reset();
    job_.select.reset();
    job_.recover.reset();
    job_.recover_percent = Options().recover_percent;
  }

  void check_input() const {
    const bool is_native = call_.input == Input::native;
    if (is_native && !flag_for_lines_.empty()) throw InputError(flag_for_lines_ + " needs --abc");
    if (!is_native && !job_.tab.empty()) throw InputError("-use-tab is for a native matrix; leave it out");
  }

  std::string suffix() const {
    std::string text = "I" + name_part(job_.inflation, inflation_decimals_);
    if (call_.first_inflation) text += "pi" + name_part(*call_.first_inflation);
    if (call_.loop_factor) text += "c" + name_part(*call_.loop_factor);
    return text + appendix_;
  }

  std::string default_output() const {
    std::string stem = prefix_.empty() ? "out." + std::filesystem::path(job_.graph).filename().string() : "";
    for (const char letter : prefix_) stem += letter == '=' ? job_.graph : std::string(1, letter);
    return folder_ / (stem + "." + suffix());
  }

  std::span<const std::string> rest_;
  std::string flag_;
  std::optional<std::string> attached_;
  Call call_;
  Job& job_ = call_.job;
  std::string flag_for_lines_;
  std::string question_;
  std::filesystem::path folder_;
  std::string prefix_;
  std::string appendix_;
  int inflation_decimals_ = 1;
};

}  // namespace

Call parse_call(std::span<const std::string> arguments) { return CallParser(arguments).parse(); }

}  // namespace entrain::stand_in
